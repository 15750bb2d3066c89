using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>The replaced parameters of parts, by the steps of their paths, so that each new part finds its own at once.</summary>
internal sealed class SettingTree
{
    private readonly Dictionary<string, SettingTree> parts = [];
    private readonly List<(int Order, Declaration Setting)> settings = [];

    /// <summary>Gives a new part the settings whose path names it with all, some or none of its indices. Later ones win.</summary>
    public static void Apply(Instance part)
    {
        Symbol family = part.Family!;
        if (family.Owner.Settings.Length == 0)
        {
            return;
        }

        string[] steps = [.. Enumerable.Range(0, part.Indices.Length + 1).Select(count => Names.Indexed(family.Declaration.Name, part.Indices.AsSpan(0, count)))];
        part.Settings = [.. family.Owner.Settings.SelectMany(tree => steps.Select(step => tree.parts.GetValueOrDefault(step))).OfType<SettingTree>()];
        foreach ((_, Declaration setting) in part.Settings.SelectMany(tree => tree.settings).OrderBy(item => item.Order))
        {
            if (part.Shared.GetValueOrDefault(setting.Name) is { Kind: DeclarationKind.Parameter or DeclarationKind.Argument } parameter)
            {
                parameter.Override(setting);
            }
        }
    }

    public void Add(IEnumerable<string> path, int order, Declaration setting)
    {
        SettingTree tree = this;
        foreach (string step in path)
        {
            tree.parts.TryAdd(step, new SettingTree());
            tree = tree.parts[step];
        }

        tree.settings.Add((order, setting));
    }
}
