using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Phase;

/// <summary>A part of a sweep that is solved exactly: one marking, or a group of them.</summary>
internal sealed record Stage(int[] Markings, CoupledGroup? Group);

/// <summary>Cuts an expansion into stages and orders them, so that few edges lead backwards and those carry few phases.</summary>
internal sealed class SweepOrder
{
    private readonly Expansion expansion;
    private readonly Region region;
    private readonly Work work;
    private readonly Stage?[] stageOf;

    // The number of a marking among those being split; -1 for the others.
    private readonly int[] numbers;

    public SweepOrder(Expansion expansion, Work work)
    {
        (this.expansion, region, this.work) = (expansion, expansion.Region, work);
        (stageOf, numbers, IsInternal) = (new Stage?[region.Count], new int[region.Count], new bool[region.Targets.Length]);
        Array.Fill(numbers, -1);
        int[] all = [.. Enumerable.Range(0, region.Count)];
        SplitByClocks(all, []);

        // A closed chain without clocks is cut open at its first marking, since a group has to leak.
        bool isClosed = !region.HasExits && region.Longest.Length == 0;
        Split(Array.FindAll(all, marking => region.ShapeAt(marking).Clocks.Length == 0 && !(isClosed && marking == 0)), []);
        Stages = Order();
    }

    public Stage[] Stages { get; }

    /// <summary>Whether each edge is solved within a group.</summary>
    public bool[] IsInternal { get; }

    /// <summary>Looks for cycles under each further clock, the longest first, since it spans the most turns.</summary>
    private void SplitByClocks(int[] markings, int[] carried)
    {
        foreach (int clock in region.Longest.Except(carried))
        {
            bool[] hasClock = Array.ConvertAll(region.Shapes, shape => shape.AxisOf(clock) >= 0);
            Split(Array.FindAll(markings, marking => stageOf[marking] is null && hasClock[region.ShapeOf[marking]]), [.. carried, clock]);
        }
    }

    private void Split(int[] markings, int[] carried)
    {
        foreach (var (members, edges) in Cycles(markings, carried))
        {
            Link[] links = [.. edges.Select(edge => region.LinkOf[edge]).Distinct().Select(link => region.Links[link])];
            int[] outer = Array.FindAll(region.Longest, clock => Array.TrueForAll(links, link => link.Carries(clock)));
            edges.ForEach(edge => IsInternal[edge] = true);
            if (CoupledGroup.Create(expansion, members, outer, edge => IsInternal[edge], work) is { } group)
            {
                var stage = new Stage(members, group);
                Array.ForEach(members, member => stageOf[member] = stage);
            }
            else
            {
                edges.ForEach(edge => IsInternal[edge] = false);
                SplitByClocks(members, outer);
            }
        }
    }

    /// <summary>The strongly connected sets of these markings, with their edges, along the edges that carry all these clocks.</summary>
    private List<(int[] Members, List<int> Edges)> Cycles(int[] markings, int[] carried)
    {
        if (markings.Length == 0)
        {
            return [];
        }

        for (int i = 0; i < markings.Length; i++)
        {
            numbers[markings[i]] = i;
        }

        bool[] carries = Array.ConvertAll(region.Links, link => link.To >= 0 && Array.TrueForAll(carried, link.Carries));
        var builder = new SparseRowsBuilder();
        foreach (int marking in markings)
        {
            for (int edge = region.EdgeStart[marking]; edge < region.EdgeStart[marking + 1]; edge++)
            {
                if (carries[region.LinkOf[edge]] && numbers[region.Targets[edge]] >= 0)
                {
                    builder.Add(numbers[region.Targets[edge]], edge);
                }
            }

            builder.EndRow();
        }

        Array.ForEach(markings, marking => numbers[marking] = -1);
        SparseRows rows = builder.Build();
        int[] component = StrongComponents.Of(rows, work).Component;
        var cycles = new (List<int> Members, List<int> Edges)?[markings.Length];
        for (int i = 0; i < markings.Length; i++)
        {
            SparseRow row = rows[i];
            for (int entry = 0; entry < row.Length; entry++)
            {
                if (component[row.Targets[entry]] == component[i])
                {
                    var (members, edges) = cycles[component[i]] ??= ([], []);
                    edges.Add(row.Label(entry));
                    if (members.Count == 0 || members[^1] != markings[i])
                    {
                        members.Add(markings[i]);
                    }
                }
            }
        }

        return [.. cycles.Where(cycle => cycle is not null).Select(cycle => (cycle!.Value.Members.ToArray(), cycle.Value.Edges))];
    }

    /// <summary>Reverse postorder along the edges that carry phases; otherwise the graph's own order, breadth first.</summary>
    private Stage[] Order()
    {
        var order = new List<Stage>();
        bool[] seen = new bool[region.Count];
        var path = new Stack<(Stage Stage, int Member, int Edge)>();
        for (int root = region.Count - 1; root >= 0; root--)
        {
            if (!seen[root] && (stageOf[root]?.Markings[0] ?? root) == root)
            {
                Enter(root);
            }

            while (path.TryPop(out var frame))
            {
                var (stage, member, edge) = frame;
                if (edge < region.EdgeStart[stage.Markings[member] + 1])
                {
                    path.Push((stage, member, edge + 1));
                    if (region.LinkAt(edge).Carried.Count > 0 && !seen[region.Targets[edge]])
                    {
                        Enter(region.Targets[edge]);
                    }
                }
                else if (member + 1 < stage.Markings.Length)
                {
                    path.Push((stage, member + 1, region.EdgeStart[stage.Markings[member + 1]]));
                }
                else
                {
                    work.Check();
                    order.Add(stage);
                }
            }
        }

        order.Reverse();
        return [.. order];

        void Enter(int marking)
        {
            Stage stage = stageOf[marking] ?? new Stage([marking], null);
            foreach (int member in stage.Markings)
            {
                seen[member] = true;
            }

            path.Push((stage, 0, region.EdgeStart[stage.Markings[0]]));
        }
    }
}
