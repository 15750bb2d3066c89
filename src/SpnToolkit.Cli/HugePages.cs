using System.Runtime.InteropServices;

namespace SpnToolkit.Cli;

/// <summary>
/// Asks Linux to back the heap with huge pages where it can, which many systems do only on request. Large arrays then take far fewer
/// page faults and address translations. It is advice: where it fails, nothing changes.
/// </summary>
internal static class HugePages
{
    private const int AdviseHuge = 14;
    private const long PageSize = 2 << 20;

    public static void Request()
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess)
        {
            return;
        }

        // The heap is one reserved range, and an object made this early lies near its start.
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(GC.AllocateArray<byte>(1, pinned: true), 0) & ~(nint)(PageSize - 1);
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out _))
        {
            _ = Advise(start, (nuint)(2 * Work.AvailableMemory / PageSize * PageSize), AdviseHuge);
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nuint length, int advice);
}
