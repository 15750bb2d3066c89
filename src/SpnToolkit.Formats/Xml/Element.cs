using SpnToolkit.Formats.Reading;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Formats.Xml;

/// <summary>An XML element by its local name, since real files use any namespace or none.</summary>
/// <param name="tag">The name, where it stands in the start tag.</param>
internal sealed class Element(Excerpt tag)
{
    public string Name => tag.Text;

    public Excerpt Tag => tag;

    public TextSpan Span => tag.Span;

    public List<(string Name, Excerpt Value)> Attributes { get; } = [];

    public List<Element> Children { get; } = [];

    /// <summary>The text directly inside, untrimmed; null if there is none.</summary>
    public Excerpt? Content { get; set; }

    /// <summary>An attribute, trimmed; null if it is missing or empty.</summary>
    public Excerpt? this[string name] => Attributes.Find(attribute => attribute.Name == name).Value?.Trimmed() is { Text.Length: > 0 } value ? value : null;

    public IEnumerable<Element> All(string name) => Children.Where(child => child.Name == name);

    /// <summary>The child of this name, if any. Two are an error, since one of them would be lost.</summary>
    public Element? Child(string name) => All(name).Take(2).ToList() switch
    {
        [] => null,
        [var only] => only,
        var both => throw both[1].Error($"this <{Name}> has a second <{name}>"),
    };

    public Excerpt Require(string attribute) => this[attribute] ?? throw Error($"this <{Name}> lacks its '{attribute}'");

    public ModelException Error(string message) => tag.Error(message);
}
