using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>
/// A file of finished rows: a line that identifies the sweep, then a line a row, in any order. It only grows, and a line counts once its end
/// is written. The format is described in docs/sweeps.md; every later release must read every version of it.
/// </summary>
internal sealed class SavedSweep(string path, SweepPlan plan)
{
    private const string Format = "spn-sweep";
    private const int Version = 1;

    private long wholeLength;

    public string Path => path;

    /// <summary>How many of the lines read were no rows.</summary>
    public int DamagedLines { get; private set; }

    /// <summary>Whether a file holds something other than a finished sweep or an empty one.</summary>
    public static bool HoldsUnfinishedWork(Stream file)
    {
        int rows = -1, points = -1;
        foreach (byte[] line in LinesOf(file, 0))
        {
            points = ++rows == 0 && Header(line) is { } header ? Whole(header, "points") ?? -1 : points;
        }

        return file.Length > 0 && (points < 0 || (rows > 0 && rows < points));
    }

    public static IEnumerable<SolvedPoint> SolvedIn(Stream file) => LinesOf(file, 0).Skip(1).Select(RowJson.ReadSolved).OfType<SolvedPoint>();

    public static void Append(Stream file, SweepRow row) => file.Write(Encoding.UTF8.GetBytes(RowJson.Write(row) + "\n"));

    /// <summary>The rows that were added since the last call.</summary>
    /// <exception cref="ModelException">The file is of another sweep, of a later release, or no saved sweep at all.</exception>
    public List<SweepRow> ReadNew(Stream file)
    {
        if (wholeLength == 0 && ObstacleIn(file) is { } obstacle)
        {
            throw new ModelException($"cannot resume from '{path}': {obstacle}", null, Remedy.Edit("to start again, delete that file or name another"));
        }

        var rows = new List<SweepRow>();
        foreach (byte[] line in LinesOf(file, wholeLength))
        {
            if (wholeLength > 0 && RowJson.Read(line, plan.Grid) is { } row)
            {
                rows.Add(row);
            }
            else if (wholeLength > 0)
            {
                DamagedLines++;
            }

            wholeLength += line.Length + 1;
        }

        return rows;
    }

    /// <summary>Why a file is not one of this sweep; null if it is, or holds no more than a torn first line.</summary>
    public string? ObstacleIn(Stream file)
    {
        const string Foreign = "it is not a saved sweep, or its first line is damaged";
        if (LinesOf(file, 0).FirstOrDefault() is not { } line)
        {
            byte[] expected = Encoding.UTF8.GetBytes($"{{\"format\":\"{Format}\""), found = new byte[Math.Min(file.Length, expected.Length)];
            file.Position = 0;
            file.ReadExactly(found);
            return expected.AsSpan().StartsWith(found) || !found.AsSpan().ContainsAnyExcept((byte)0) ? null : Foreign;
        }

        return Header(line) is not { } header ? Foreign
            : Whole(header, "version") is null or > Version ? $"a later release of spn saved it (format version {Text(header, "version")})"
            : !header.TryGetProperty("identity", out JsonElement parts) || parts.ValueKind != JsonValueKind.Object ? "its first line is damaged"
            : SweepIdentity.Change(
                parts.EnumerateObject().DistinctBy(part => part.Name).ToDictionary(part => part.Name, part => part.Value.ToString()), plan.Identity, plan.Options.Wording);
    }

    /// <summary>Makes the file ready for rows after those that were read: cuts off a torn line, or starts it anew if nothing was read.</summary>
    public void PrepareToAppend(Stream file)
    {
        file.SetLength(wholeLength);
        file.Position = wholeLength;
        if (wholeLength == 0)
        {
            file.Write(Encoding.UTF8.GetBytes(JsonOutput.Text(json =>
            {
                json.WriteString("format", Format);
                json.WriteNumber("version", Version);
                json.WriteNumber("points", plan.Grid.Count);
                json.WriteObject("identity", () => plan.Identity.ToList().ForEach(part => json.WriteString(part.Key, part.Value)));
            }) + "\n"));
        }
    }

    private static IEnumerable<byte[]> LinesOf(Stream file, long start)
    {
        file.Position = start;
        byte[] buffer = new byte[1 << 16];
        using var line = new MemoryStream();
        for (int length; (length = file.Read(buffer)) > 0;)
        {
            int from = 0;
            for (int end; (end = Array.IndexOf(buffer, (byte)'\n', from, length - from)) >= 0; from = end + 1)
            {
                line.Write(buffer, from, end - from);
                yield return line.ToArray();
                line.SetLength(0);
            }

            line.Write(buffer, from, length - from);
        }
    }

    private static JsonElement? Header(byte[] line)
    {
        try
        {
            JsonElement header = JsonElement.Parse(line);
            return header.ValueKind == JsonValueKind.Object && Text(header, "format") == Format ? header : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static string? Text(JsonElement header, string name) => header.TryGetProperty(name, out JsonElement value) ? value.ToString() : null;

    private static int? Whole(JsonElement header, string name) =>
        int.TryParse(Text(header, name), CultureInfo.InvariantCulture, out int number) ? number : null;
}
