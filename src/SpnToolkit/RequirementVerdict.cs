namespace SpnToolkit;

/// <summary>Whether a <c>require</c> of the model is met.</summary>
public sealed record RequirementVerdict
{
    internal RequirementVerdict(string text, bool? isMet) => (Text, IsMet) = (text, isMet);

    /// <summary>The condition as it was written.</summary>
    public string Text { get; }

    /// <summary>Null if the error straddles the limit, and refining did not settle that.</summary>
    public bool? IsMet { get; }

    /// <summary>What is compared with the limit, if the condition has one such side.</summary>
    public Estimate? Value { get; internal init; }

    /// <summary>Whether the values meet it, with no regard to their errors.</summary>
    internal bool SeemsMet { get; init; }

    /// <summary>For one comparison with a number: that number, and whether <see cref="Value"/> must be below it.</summary>
    internal (double Limit, bool IsUpper)? Threshold { get; init; }

    internal string Word => IsMet switch { true => "met", false => "not met", null => "undecided" };
}

/// <summary>What a solve does about the model's requirements.</summary>
internal enum RequirementUse
{
    /// <summary>Judges them, and refines where an error straddles a limit.</summary>
    Settle,

    Judge,

    Ignore,
}
