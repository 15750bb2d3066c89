using static SpnToolkit.Formats.Reading.Generated.PrismParser;

namespace SpnToolkit.Formats.Prism;

/// <summary>An update of one module.</summary>
internal sealed record PrismStep(PrismModule Module, PrismCommand Command, PrismChoice Choice);

/// <summary>The updates that modules make together under one action, at the product of their rates.</summary>
internal sealed record PrismMove(string Action, PrismStep[] Steps);

/// <summary>Composes the modules as processes of CSP: as the <c>system</c> block says, or else all in parallel on their common actions.</summary>
internal sealed class PrismComposition(PrismFile file, List<PrismModule> modules)
{
    private const int MostSteps = 1_000_000;
    private const int MostMoves = 200_000;

    private readonly Dictionary<string, PrismModule> unused = modules.ToDictionary(module => module.Name.Text);

    public List<PrismMove> Moves()
    {
        if (file.Composition is not { } system)
        {
            return InParallel(modules.Select(Of)).Moves;
        }

        List<PrismMove> moves = Of(system).Moves;
        return unused.Count == 0 ? moves : throw file.At(system).Error($"the system leaves out the module '{unused.Keys.First()}'");
    }

    private static Process Of(PrismModule module) => new(
        [.. module.Commands.SelectMany(command => command.Choices.Select(choice => new PrismMove(command.Action, [new PrismStep(module, command, choice)])))],
        [.. module.Commands.Select(command => command.Action).Where(action => action.Length > 0)]);

    // By halves, since each composition copies its moves.
    private static Process InParallel(IEnumerable<Process> processes, bool synchronises = true)
    {
        Process[] all = [.. processes];
        if (all.Length == 1)
        {
            return all[0];
        }

        (Process left, Process right) = (InParallel(all[..(all.Length / 2)], synchronises), InParallel(all[(all.Length / 2)..], synchronises));
        return Compose(left, right, synchronises ? [.. left.Actions.Intersect(right.Actions)] : []);
    }

    private static Process Compose(Process left, Process right, HashSet<string> shared)
    {
        ILookup<string, PrismMove> partners = right.Moves.ToLookup(move => move.Action);
        List<PrismMove> moves = [];
        long steps = 0;
        foreach (PrismMove move in left.Moves.SelectMany(WithPartners).Concat(right.Moves.Where(move => !shared.Contains(move.Action))))
        {
            moves.Add(moves.Count < MostMoves && (steps += move.Steps.Length) <= MostSteps ? move : throw move.Steps[^1].Command.Origin.Error(
                $"the commands combine into too many transitions: the limits are {Numbers.Count(MostMoves)} transitions and {Numbers.Count(MostSteps)} updates in them"));
        }

        return new Process(moves, [.. left.Actions, .. right.Actions]);

        IEnumerable<PrismMove> WithPartners(PrismMove move) =>
            shared.Contains(move.Action) ? partners[move.Action].Select(other => move with { Steps = [.. move.Steps, .. other.Steps] }) : [move];
    }

    private static Process Relabel(Process process, RelabellingContext relabelling)
    {
        Dictionary<string, string> names = relabelling.actions() is { } hidden
            ? hidden.NAME().Select(name => name.GetText()).Distinct().ToDictionary(name => name, _ => "")
            : relabelling.NAME().Select(name => name.GetText()).Chunk(2).DistinctBy(pair => pair[0]).ToDictionary(pair => pair[0], pair => pair[1]);
        return new Process(
            process.Moves.ConvertAll(move => move with { Action = names.GetValueOrDefault(move.Action, move.Action) }),
            [.. process.Actions.Select(action => names.GetValueOrDefault(action, action)).Where(action => action.Length > 0)]);
    }

    private Process Of(SystemContext system) => InParallel(system.interleaved().Select(part => InParallel(part.partial().Select(Of), synchronises: false)));

    private Process Of(PartialContext partial) => partial.actions() is { } shared
        ? Compose(Of(partial.component(0)), Of(partial.component(1)), [.. shared.NAME().Select(name => name.GetText())])
        : Of(partial.component(0));

    private Process Of(ComponentContext component) => component.relabelling().Aggregate(
        component.NAME() is not { } name ? Of(component.system())
            : unused.Remove(name.GetText(), out PrismModule? module) ? Of(module)
            : throw file.At(name).Error($"'{name.GetText()}' is no module, or stands in the system twice"),
        Relabel);

    private sealed record Process(List<PrismMove> Moves, HashSet<string> Actions);
}
