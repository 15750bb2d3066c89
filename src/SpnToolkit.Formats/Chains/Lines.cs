using System.Globalization;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Formats.Chains;

internal static class Lines
{
    /// <summary>Writes a line with its numbers the same in every locale, and each in the shortest form that reads back exactly.</summary>
    public static void Line(this TextWriter writer, ref Invariant line) => writer.WriteLine(line.Finish());

    /// <summary>Formats without boxing, since a chain has millions of lines.</summary>
    [InterpolatedStringHandler]
    internal ref struct Invariant(int literalLength, int formattedCount)
    {
        private DefaultInterpolatedStringHandler text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

        public void AppendLiteral(string value) => text.AppendLiteral(value);

        public void AppendFormatted<T>(T value) => text.AppendFormatted(value);

        public string Finish() => text.ToStringAndClear();
    }
}
