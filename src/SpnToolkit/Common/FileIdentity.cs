using System.Runtime.InteropServices;
using System.Text;

namespace SpnToolkit;

/// <summary>What a path leads to, through symbolic links and linked folders. Hard links are recognised on Linux.</summary>
internal static class FileIdentity
{
    private const int MostLinks = 40;

    private static readonly bool HasStatx = OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>Whether two paths lead to one file, or would once it is made. Devices and pipes hold nothing, and are never the same.</summary>
    public static bool AreSame(string one, string other) => !IsDevice(one) && !IsDevice(other) && Of(one) == Of(other);

    /// <summary>A text that is equal for the paths of one file, as long as that file is not replaced.</summary>
    public static string Of(string path) => StatusOf(path) is { Inode: not 0 } status ? FormattableString.Invariant($"{status.Device}:{status.Inode}")
        : OperatingSystem.IsLinux() ? RealPath(path)
        : RealPath(path).ToUpperInvariant();

    /// <summary>Whether it is a device, a pipe or a standard stream, which renaming would replace and beside which nothing can be kept.</summary>
    public static bool IsStream(string path) => IsDevice(path) || IsUnderDev(Path.GetFullPath(path)) || IsUnderDev(RealPath(path));

    /// <summary>The full path with every link replaced by its target. The file need not exist.</summary>
    public static string RealPath(string path)
    {
        string full = Path.GetFullPath(path), real = Path.GetPathRoot(full)!;
        var rest = new Stack<string>(Parts(full));
        for (int links = 0; rest.TryPop(out string? part);)
        {
            string next = Path.GetFullPath(Path.Combine(real, part));
            if (TargetOf(next) is not { } target || ++links > MostLinks)
            {
                real = next;
                continue;
            }

            real = Path.IsPathRooted(target) ? Path.GetPathRoot(target)! : real;
            Array.ForEach(Parts(target), rest.Push);
        }

        return real;
    }

    /// <summary>Gives a new file the owner and the group of another, as far as this user may.</summary>
    public static void CopyOwner(string from, FileStream to)
    {
        int descriptor = (int)to.SafeFileHandle.DangerousGetHandle();
        if (StatusOf(from) is { } status && ChangeOwner(descriptor, status.User, status.Group) != 0)
        {
            _ = ChangeOwner(descriptor, uint.MaxValue, status.Group);
        }
    }

    private static bool IsDevice(string path) => StatusOf(path) is { } status ? !status.IsFileOrFolder : IsUnderDev(Path.GetFullPath(path));

    private static bool IsUnderDev(string full) => full.StartsWith("/proc/self/fd/", StringComparison.Ordinal)
        || (full.StartsWith("/dev/", StringComparison.Ordinal) && !full.StartsWith("/dev/shm/", StringComparison.Ordinal));

    // The last comes first, for a stack.
    private static string[] Parts(string path) =>
        [.. path[Path.GetPathRoot(path)!.Length..].Split([Path.DirectorySeparatorChar, '/'], StringSplitOptions.RemoveEmptyEntries).Reverse()];

    private static string? TargetOf(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    // Unlike stat, statx has one layout on every processor.
    private static Status? StatusOf(string path)
    {
        const int WorkingFolder = -100;
        const uint BasicFields = 0x7FF;
        return HasStatx && Statx(WorkingFolder, Encoding.UTF8.GetBytes(Path.GetFullPath(path) + '\0'), 0, BasicFields, out Status status) == 0 ? status : null;
    }

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int Statx(int folder, byte[] path, int flags, uint fields, out Status status);

    [DllImport("libc", EntryPoint = "fchown")]
    private static extern int ChangeOwner(int descriptor, uint user, uint group);

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private readonly struct Status
    {
        [FieldOffset(20)]
        public readonly uint User;

        [FieldOffset(24)]
        public readonly uint Group;

        [FieldOffset(28)]
        public readonly ushort Mode;

        [FieldOffset(32)]
        public readonly ulong Inode;

        [FieldOffset(136)]
        public readonly ulong Device;

        public bool IsFileOrFolder => (Mode & 0xF000) is 0x8000 or 0x4000;
    }
}
