using System.Runtime.ExceptionServices;

namespace SpnToolkit;

/// <summary>What a long computation may use, and how it is watched and stopped.</summary>
internal sealed record Work(int Threads, long MemoryBytes, IProgress<string>? Progress, CancellationToken Cancellation)
{
    /// <summary>Four fifths of the machine's or the container's memory, which leaves room for the runtime.</summary>
    public static long AvailableMemory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 5 * 4;

    public static Work Default => new(Environment.ProcessorCount, AvailableMemory, null, CancellationToken.None);

    /// <summary>Throws if the user has cancelled. Call at least ten times a second.</summary>
    public void Check() => Cancellation.ThrowIfCancellationRequested();

    /// <summary>Checks for cancellation and shows a status line, which is built only if someone is watching.</summary>
    public void Report(Func<string> status)
    {
        Check();
        Progress?.Report(status());
    }

    /// <summary>Runs over the items in parallel ranges, each given as its first item and its end.</summary>
    public void ForRanges(int count, Action<int, int> body)
    {
        const int RangeSize = 1 << 14;
        For((count + RangeSize - 1) / RangeSize, range => body(range * RangeSize, Math.Min(count, (range + 1) * RangeSize)));
    }

    /// <summary>Runs the items in parallel; a failure arrives as itself, not wrapped.</summary>
    public void For(int count, Action<int> body)
    {
        if (Threads == 1 || count <= 1)
        {
            for (int i = 0; i < count; i++)
            {
                Check();
                body(i);
            }

            return;
        }

        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Threads, CancellationToken = Cancellation }, body);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
