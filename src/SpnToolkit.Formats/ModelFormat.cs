namespace SpnToolkit.Formats;

/// <summary>A form in which a model can be written.</summary>
public enum ModelFormat
{
    /// <summary>The toolkit's own language: <c>.spn</c>.</summary>
    Spn,

    /// <summary>PNML, with the timings and measures in tool-specific elements: <c>.pnml</c>.</summary>
    Pnml,

    /// <summary>A project of the GreatSPN editor: <c>.pnpro</c>.</summary>
    Pnpro,

    /// <summary>The files of GreatSPN's solvers: <c>.net</c> and <c>.def</c>.</summary>
    GreatSpn,

    /// <summary>The Markov chain as PRISM's explicit files: <c>.tra</c>, <c>.sta</c>, <c>.lab</c> and <c>.srew</c>.</summary>
    Prism,

    /// <summary>The Markov chain in Storm's direct encoding: <c>.drn</c>.</summary>
    Drn,

    /// <summary>The generator of the Markov chain in the Matrix Market format: <c>.mtx</c>.</summary>
    Mtx,
}
