using System.Numerics;
using SpnToolkit.Simulation;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>Moves nodes about on a grid to lessen the <see cref="Clutter"/>, by simulated annealing from a fixed seed.</summary>
/// <param name="layout">What is improved. Its nodes are on the grid and do not overlap, and both stay so.</param>
/// <param name="pitch">The distance between the lines of the grid.</param>
/// <param name="stream">Picks the random numbers.</param>
internal sealed class Annealer(Arrangement layout, float pitch, int stream)
{
    private const float Coldest = 0.04f;
    private const int TriesOfANode = 12;

    private readonly Clutter clutter = new(layout);
    private readonly Xoshiro random = new(1, stream);
    private readonly Pose[] before = new Pose[layout.Poses.Length];
    private float temperature, cost;

    /// <summary>Cools over this many visits to each node, or sooner if the effort runs out, and gives the clutter that is left.</summary>
    public float Run(float hottest, int visits, long effort, Work work)
    {
        int count = layout.Poses.Length;
        for (int step = 0; step < visits * count && clutter.Effort < effort; step++)
        {
            work.Check();
            temperature = hottest * MathF.Pow(Coldest / hottest, MathF.Max((float)step / (visits * count), (float)clutter.Effort / effort));
            Visit(step % count);
            if (step % 2 == 0)
            {
                ShiftGroup(random.Next(count));
            }
        }

        clutter.Select(Enumerable.Range(0, count));
        return clutter.Cost();
    }

    private void Visit(int node)
    {
        Begin([node]);
        for (int attempt = 0; attempt < TriesOfANode; attempt++)
        {
            int[] arcs = layout.ArcsAt[node];
            int arc = arcs.Length > 0 ? arcs[random.Next(arcs.Length)] : -1, spot = arc < 0 ? 0 : layout.Spots[arc];
            bool movesLabel = arc >= 0 && layout.LabelBoxes[arc] >= 0 && random.Next(3) == 0;
            if (movesLabel)
            {
                layout.Spots[arc] = random.Next(Arrangement.LabelSpots);
            }

            layout.Poses[node] = movesLabel && random.Next(2) == 0 ? before[node] : Proposal(node, arc < 0 ? node : layout.FarEnd(arc, node));
            if (!Settle() && movesLabel)
            {
                layout.Spots[arc] = spot;
            }
        }

        End();
        Swap(node);
    }

    private Pose Proposal(int node, int neighbour)
    {
        (Pose pose, Vector2 anchor) = (layout.Poses[node], layout.Poses[neighbour].Centre);
        int reach = (int)(170 / pitch);
        Vector2 centre = random.Next(7) switch
        {
            0 => pose.Centre,
            1 => pose.Centre + Step(1),
            2 => pose.Centre + Step(reach / 2),
            3 => random.Next(2) == 0 ? pose.Centre with { X = anchor.X } : pose.Centre with { Y = anchor.Y },
            4 => anchor + (Step(reach) * (random.Next(2) == 0 ? Vector2.UnitX : Vector2.UnitY)),
            5 => anchor + Step(reach),
            _ => pose.Centre + (Glyph.Sides[random.Next(4)] * pitch),
        };
        bool turns = centre == pose.Centre || random.Next(2) == 0;
        return turns && !layout.Boxes[(2 * node) + 1].IsEmpty
            ? new Pose(centre, random.Next(random.Next(2) == 0 ? 4 : 8), layout.Glyphs[node].IsTransition && (pose.IsFlat ^ (random.Next(3) == 0)))
            : pose with { Centre = centre };
    }

    private Vector2 Step(int reach) => new Vector2(random.Next(-reach, reach + 1), random.Next(-reach, reach + 1)) * pitch;

    private void Swap(int node)
    {
        int other = node;
        for (int steps = random.Next(1, 4); steps > 0 && layout.ArcsAt[other] is { Length: > 0 } arcs; steps--)
        {
            other = layout.FarEnd(arcs[random.Next(arcs.Length)], other);
        }

        if (other != node)
        {
            Begin([node, other]);
            (layout.Poses[node], layout.Poses[other]) =
                (before[node] with { Centre = before[other].Centre }, before[other] with { Centre = before[node].Centre });
            Settle();
            End();
        }
    }

    // Nodes in a row move together or not at all, and a gap closes only if all that lies beyond it moves.
    private void ShiftGroup(int node)
    {
        Vector2 direction = Glyph.Sides[random.Next(4)];
        float level = Vector2.Dot(layout.Poses[node].Centre, direction);
        float Ahead(int other) => Vector2.Dot(layout.Poses[other].Centre, direction) - level;
        Begin(random.Next(layout.Poses.Length > 80 ? 10 : 12) switch
        {
            < 7 => Connected(node, other => Ahead(other) == 0, 12),
            < 10 => Connected(node, _ => true, random.Next(2, 7)),
            10 => Connected(node, other => Ahead(other) <= 0, layout.Poses.Length),
            _ => Enumerable.Range(0, layout.Poses.Length).Where(other => Ahead(other) <= 0),
        });
        foreach (Vector2 shift in (ReadOnlySpan<Vector2>)[direction * pitch, -direction * pitch, Step(2)])
        {
            foreach (int member in clutter.Nodes)
            {
                layout.Poses[member] = before[member] with { Centre = before[member].Centre + shift };
            }

            if (Settle())
            {
                break;
            }
        }

        End();
    }

    private List<int> Connected(int start, Func<int, bool> belongs, int most)
    {
        List<int> group = [start];
        for (int i = 0; i < group.Count; i++)
        {
            foreach (int arc in layout.ArcsAt[group[i]])
            {
                if (group.Count < most && layout.FarEnd(arc, group[i]) is var next && belongs(next) && !group.Contains(next))
                {
                    group.Add(next);
                }
            }
        }

        return group;
    }

    private void Begin(IEnumerable<int> nodes)
    {
        clutter.Select(nodes);
        cost = clutter.Cost();
        Copy(layout.Poses, before);
    }

    /// <summary>Keeps the move just made or takes it back, by Metropolis's rule.</summary>
    private bool Settle()
    {
        End();
        float limit = cost - (temperature * (float)Math.Log(random.NextDouble())), after = clutter.Cost(limit);
        if (after > limit)
        {
            Copy(before, layout.Poses);
            return false;
        }

        cost = after;
        Copy(layout.Poses, before);
        return true;
    }

    private void End() => layout.Refresh(clutter.Nodes, clutter.Arcs);

    private void Copy(Pose[] from, Pose[] to)
    {
        foreach (int node in clutter.Nodes)
        {
            to[node] = from[node];
        }
    }
}
