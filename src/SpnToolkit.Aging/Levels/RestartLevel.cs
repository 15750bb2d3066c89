namespace SpnToolkit.Aging;

/// <summary>One kind of restart: of a module's restart group, of the application or of the system.</summary>
public sealed class RestartLevel
{
    internal RestartLevel(string name, IReadOnlyList<string> modules, Outage outage, double leftover, IReadOnlySet<int> cleared) =>
        (Name, Modules, Outage, Leftover, Cleared) = (name, modules, outage, leftover, cleared);

    /// <summary><c>S[module]</c>, <c>application</c> or <c>system</c>.</summary>
    public string Name { get; }

    /// <summary>The modules that restart.</summary>
    public IReadOnlyList<string> Modules { get; }

    /// <summary>How long the restart takes.</summary>
    public double Hours => Outage.Hours;

    /// <summary>The share of the aging that the restart leaves behind.</summary>
    public double Leftover { get; }

    internal Outage Outage { get; }

    /// <summary>The sources of aging that it clears, as indices into <see cref="RestartHierarchy.Shares"/>.</summary>
    internal IReadOnlySet<int> Cleared { get; }
}
