namespace SpnToolkit;

/// <summary>The work was cancelled, but it has a result to show: a simulation's runs so far, or the best point of a search.</summary>
/// <typeparam name="T">The type that the finished work would have given.</typeparam>
public sealed class UnfinishedException<T> : OperationCanceledException
{
    internal UnfinishedException(T best, OperationCanceledException stop)
        : base("the work was stopped before it was finished", stop, stop.CancellationToken)
    {
        Best = best;
    }

    /// <summary>The best result at the time. Its errors are those that it had reached.</summary>
    public T Best { get; }
}
