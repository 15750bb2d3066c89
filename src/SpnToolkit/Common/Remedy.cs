namespace SpnToolkit;

/// <summary>What to do with a setting.</summary>
public enum RemedyAction
{
    /// <summary>No setting helps: the model or the file must change, as <see cref="Remedy.Purpose"/> says.</summary>
    Edit,

    /// <summary>Give the setting, with <see cref="Remedy.Value"/> if there is one.</summary>
    Set,

    /// <summary>Give it a larger value.</summary>
    Raise,

    /// <summary>Give it a smaller value.</summary>
    Lower,

    /// <summary>Leave it out.</summary>
    Omit,
}

/// <summary>Something that could get past a failure or a warning. The library words it as a property, and the command line as a flag.</summary>
public sealed record Remedy
{
    private Remedy(RemedyAction action, string? setting, string? value, string? purpose) => (Action, Setting, Value, Purpose) = (action, setting, value, purpose);

    /// <summary>What to do.</summary>
    public RemedyAction Action { get; }

    /// <summary>The property of the options, such as <c>Tolerance</c>; null for an edit.</summary>
    public string? Setting { get; }

    /// <summary>The value to give, if one is known.</summary>
    public string? Value { get; }

    /// <summary>What it achieves, such as "for a rough answer"; for an edit, the whole advice.</summary>
    public string? Purpose { get; }

    /// <summary>Words the remedy for a user of the library.</summary>
    public override string ToString() => Word(AsProperty);

    internal static Remedy Edit(string advice) => new(RemedyAction.Edit, null, null, advice);

    internal static Remedy Set(string setting, string? value = null, string? purpose = null) => new(RemedyAction.Set, setting, value, purpose);

    internal static Remedy Raise(string setting, string? purpose = null) => new(RemedyAction.Raise, setting, null, purpose);

    internal static Remedy Lower(string setting, string? purpose = null) => new(RemedyAction.Lower, setting, null, purpose);

    internal static Remedy Omit(string setting, string? purpose = null) => new(RemedyAction.Omit, setting, null, purpose);

    internal static string AsProperty(string setting, string? value) => value is null ? setting : $"{setting} = {value}";

    /// <summary>A cause followed by its remedies.</summary>
    internal static string Append(string cause, IReadOnlyList<Remedy> remedies, SettingWording wording) =>
        remedies.Count == 0 ? cause : $"{cause}; {string.Join(", or ", remedies.Select(remedy => remedy.Word(wording)))}";

    internal string Word(SettingWording wording)
    {
        if (Setting is null)
        {
            return Purpose!;
        }

        string verb = Action switch
        {
            RemedyAction.Raise => "try a larger",
            RemedyAction.Lower => "try a smaller",
            RemedyAction.Omit => "leave out",
            _ => "use",
        };
        return $"{verb} {wording(Setting, Value)} {Purpose}".TrimEnd();
    }
}

/// <summary>How a front end writes a setting, with its value if one is given.</summary>
internal delegate string SettingWording(string setting, string? value);
