using System.Text;
using System.Text.Json;

namespace SpnToolkit.Aging;

/// <summary>A JSON value that knows its place in the file, which the framework's document does not.</summary>
internal sealed class JsonItem
{
    private readonly byte[] source;
    private readonly string path, name;
    private readonly int offset;
    private readonly JsonTokenType kind;
    private readonly double number;
    private readonly List<JsonItem> children = [];

    private JsonItem(ref Utf8JsonReader reader, byte[] source, string path, string name)
    {
        (this.source, this.path, this.name, offset) = (source, path, name, (int)reader.TokenStartIndex);
        if (reader.TokenType == JsonTokenType.PropertyName)
        {
            reader.Read();
        }

        kind = reader.TokenType;
        Text = kind == JsonTokenType.String ? reader.GetString() : null;
        number = kind == JsonTokenType.Number && reader.TryGetDouble(out double value) ? value : double.NaN;
        while (kind is JsonTokenType.StartObject or JsonTokenType.StartArray && reader.Read() && reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray))
        {
            children.Add(new JsonItem(ref reader, source, path, kind == JsonTokenType.StartObject ? reader.GetString()! : name));
        }
    }

    /// <summary>Null if the value is no string.</summary>
    public string? Text { get; }

    public IReadOnlyList<JsonItem> Items => kind == JsonTokenType.StartArray ? children : throw Fault("must be a list in [ ]");

    public JsonItem this[string key] => Optional(key) ?? throw Fault($"needs the key \"{key}\"");

    public static JsonItem Parse(string text, string path)
    {
        byte[] source = Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\n"));
        var reader = new Utf8JsonReader(source, new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
        try
        {
            reader.Read();
            var root = new JsonItem(ref reader, source, path, "");
            reader.Read();
            return root;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            string cause = string.IsNullOrWhiteSpace(text) ? "the file is empty" : failure.Message.Split(" LineNumber:")[0];
            int at = (int)reader.TokenStartIndex;
            if (failure is JsonException { LineNumber: { } line, BytePositionInLine: { } column })
            {
                at = (int)column + (line == 0 ? 0 : source.Index().Where(b => b.Item == '\n').Select(b => b.Index + 1).ElementAtOrDefault((int)line - 1));
            }

            throw new ModelException($"this is not JSON: {cause}", Locate(source, path, Math.Min(at, source.Length)));
        }
    }

    public JsonItem? Optional(string key) => kind == JsonTokenType.StartObject
        ? children.Find(child => child.name.Equals(key, StringComparison.OrdinalIgnoreCase) && child.kind != JsonTokenType.Null)
        : throw Fault("must be an object in { }");

    /// <summary>Refuses an unknown or repeated key, since a misspelt one would leave a default in force.</summary>
    public JsonItem WithKeys(params string[] keys)
    {
        Optional("note");
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (JsonItem child in children.Where(child => child.name != "note"))
        {
            if (!keys.Contains(child.name, StringComparer.OrdinalIgnoreCase))
            {
                throw child.Fault($"is not a key here; the keys are {string.Join(", ", keys)}");
            }

            if (!seen.Add(child.name))
            {
                throw child.Fault("is given twice");
            }
        }

        return this;
    }

    public double Number(Func<double, bool> isValid, string requirement) =>
        double.IsFinite(number) && isValid(number) ? number : throw Fault($"must be {requirement}");

    public ModelException Fault(string complaint) =>
        new($"{(name.Length == 0 ? "the description" : $"\"{ModelText.Comment(name)}\"")} {complaint}", Locate(source, path, offset));

    private static SourceLocation Locate(byte[] source, string path, int offset)
    {
        ReadOnlySpan<byte> before = source.AsSpan(0, offset);
        int start = before.LastIndexOf((byte)'\n') + 1, length = source.AsSpan(start).IndexOf((byte)'\n');
        string line = Encoding.UTF8.GetString(source, start, length < 0 ? source.Length - start : length);
        return new SourceLocation(path, before.Count((byte)'\n') + 1, Encoding.UTF8.GetCharCount(before[start..]) + 1, line);
    }
}
