using System.Runtime.InteropServices;

namespace SpnToolkit;

/// <summary>Arrays of many megabytes. Huge pages save most of their page faults, and of the address translations of reading them at random.</summary>
internal static partial class LargeArray
{
    private const long HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>An array of zeros.</summary>
    public static unsafe T[] Of<T>(int length)
        where T : unmanaged
    {
        var array = new T[length];
        long bytes = (long)length * sizeof(T);
        if (bytes >= 2 * HugePage && OperatingSystem.IsLinux())
        {
            fixed (T* first = array)
            {
                // Linux gives huge pages mostly on request. It is only advice, so a refusal changes nothing.
                long start = ((long)first + HugePage - 1) & -HugePage;
                _ = Advise((nint)start, (nuint)(((long)first + bytes - start) & -HugePage), AdviseHugePages);
            }
        }

        return array;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nuint length, int advice);
}
