namespace SpnToolkit;

/// <summary>The model, a file or a request is wrong. The command line exits with 2.</summary>
public sealed class ModelException : Exception
{
    /// <summary>Reports one fault.</summary>
    public ModelException(string message, SourceLocation? location = null)
        : this([new Diagnostic(message, location)])
    {
    }

    /// <summary>Reports several faults at once.</summary>
    public ModelException(IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join('\n', diagnostics))
    {
        Diagnostics = diagnostics;
    }

    internal ModelException(string cause, SourceLocation? location, params IReadOnlyList<Remedy> remedies)
        : this([new Diagnostic(cause, location) { Remedies = remedies }])
    {
    }

    /// <summary>The faults, in the order of the input.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
