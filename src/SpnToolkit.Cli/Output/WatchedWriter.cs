using System.Text;

namespace SpnToolkit.Cli.Output;

/// <summary>Passes text on, and hands a failure to write to a handler. Nothing is written after one, so no text has a hole.</summary>
internal sealed class WatchedWriter : TextWriter
{
    private readonly TextWriter inner;
    private readonly Action<Exception> onFailure;
    private readonly Lock gate = new();
    private volatile Exception? failure;

    public WatchedWriter(TextWriter inner, Action<Exception> onFailure)
        : base(inner.FormatProvider)
    {
        (this.inner, this.onFailure, NewLine) = (inner, onFailure, inner.NewLine);
    }

    public override Encoding Encoding => inner.Encoding;

    public bool IsBroken => failure is not null;

    public override void Write(char value) => Pass([value], flushes: false);

    public override void Write(string? value) => Pass(value, flushes: false);

    public override void Write(char[] buffer, int index, int count) => Pass(buffer.AsSpan(index, count), flushes: false);

    public override void Write(ReadOnlySpan<char> buffer) => Pass(buffer, flushes: false);

    // In one piece, so that the lines of two threads do not mingle.
    public override void WriteLine(string? value) => Pass(value + NewLine, flushes: false);

    public override void Flush() => Pass([], flushes: true);

    private void Pass(ReadOnlySpan<char> text, bool flushes)
    {
        try
        {
            lock (gate)
            {
                if (failure is null && flushes)
                {
                    inner.Flush();
                }
                else if (failure is null)
                {
                    inner.Write(text);
                }
            }
        }
        catch (Exception thrown) when (thrown is IOException or UnauthorizedAccessException)
        {
            failure = thrown;
        }

        if (failure is { } cause)
        {
            onFailure(cause);
        }
    }
}
