namespace SpnToolkit;

/// <summary>The kind of stochastic process behind a net.</summary>
public enum NetClass
{
    /// <summary>Not established: simulation builds no reachability graph.</summary>
    Unknown,

    /// <summary>A continuous-time Markov chain: no tangible marking enables a general transition.</summary>
    Ctmc,

    /// <summary>A Markov regenerative process: no clock is held, and clocks that run together start and end together.</summary>
    Mrgp,

    /// <summary>Anything else.</summary>
    NonMarkovian,
}
