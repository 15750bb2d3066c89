using System.Runtime.InteropServices;

namespace SpnToolkit.Cli.Output;

/// <summary>
/// Standard output or error on Unix. The console's own stream hides a broken pipe, and a <see cref="FileStream"/> would not share its
/// position with the shell.
/// </summary>
internal sealed class StandardStream(int descriptor) : Stream
{
    public const string Closed = "it is closed";

    private const int GetFlags = 1, Interrupted = 4, BadDescriptor = 9, BrokenPipe = 32;
    private const short Writable = 4, ErrorOrHangUp = 8 | 16;

    private static readonly int WouldBlock = OperatingSystem.IsLinux() ? 11 : 35;

    // If it was closed at the start, the runtime has taken the number for a file of its own. Those are marked close-on-exec.
    private readonly bool isInherited = Control(descriptor, GetFlags) == 0;

    /// <summary>Whether it was never open, or is a pipe whose reader has left. Other systems report a half-closed socket the same way.</summary>
    public bool IsClosed => !isInherited || (OperatingSystem.IsLinux() && (Await(0, 0) & ErrorOrHangUp) != 0);

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written = isInherited ? Send(descriptor, in buffer[0], buffer.Length) : throw new IOException(Closed);
            int error = Marshal.GetLastPInvokeError();
            if (written >= 0)
            {
                buffer = buffer[(int)written..];
            }
            else if (error == WouldBlock)
            {
                Await(Writable, -1);
            }
            else if (error != Interrupted)
            {
                throw new IOException(error is BrokenPipe or BadDescriptor ? Closed : Marshal.GetPInvokeErrorMessage(error));
            }
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint Send(int descriptor, in byte first, nint count);

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    private int Await(short events, int milliseconds)
    {
        var request = new PollRequest(descriptor, events, 0);
        return Poll(ref request, 1, milliseconds) > 0 ? request.Happened : 0;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollRequest(int Descriptor, short Wanted, short Happened);
}
