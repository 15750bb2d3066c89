namespace SpnToolkit.Cli.Output;

/// <summary>Shows the progress of long work on standard error.</summary>
internal interface IStatus : IProgress<string>, IDisposable
{
    /// <summary>Makes way for a message or for the results.</summary>
    void Clear();

    /// <summary>Makes way for one of a stream of writes.</summary>
    void StepAside(Action write);
}
