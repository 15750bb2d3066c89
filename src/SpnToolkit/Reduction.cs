namespace SpnToolkit;

/// <summary>A way to answer without building every marking.</summary>
public enum Reduction
{
    /// <summary>Parts that do not affect each other are solved apart.</summary>
    Independence,

    /// <summary>Markings that differ only by a permutation of like parts are one state.</summary>
    Symmetry,

    /// <summary>Only the markings that matter are kept, and the error includes the others.</summary>
    Truncation,
}

/// <summary>Which reductions a solve may use.</summary>
public enum ReductionMode
{
    /// <summary>Those that apply.</summary>
    Auto,

    /// <summary>None: every reachable marking is built.</summary>
    None,
}
