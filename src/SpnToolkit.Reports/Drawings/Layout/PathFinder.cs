using System.Numerics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>One end of a path.</summary>
/// <param name="Centre">The point that the path aims at.</param>
/// <param name="Shape">The index of the obstacle that the path may touch there; -1 for none.</param>
/// <param name="Port">Where the path ends, given the next point along it.</param>
internal sealed record PathEnd(Vector2 Centre, int Shape, Func<Vector2, Vector2> Port)
{
    public static PathEnd At(Vector2 point) => new(point, -1, _ => point);
}

/// <summary>Finds short paths around boxes: A* over the visibility graph of their corners, whose edges are tested only when they are needed.</summary>
internal sealed class PathFinder(List<Box> obstacles, Work work)
{
    /// <summary>How far a path stays from every obstacle, which is enough for an arrowhead.</summary>
    public const float Clearance = 5;

    private const float BendCost = 30;

    // Above 1 the search heads for the goal rather than prove that no path is a little shorter.
    private const float Greed = 1.3f;

    // Paths that round the same corner do so one outside the other.
    private readonly Dictionary<(int Obstacle, int Corner), int> uses = [];

    /// <summary>The tests made so far.</summary>
    public long Effort { get; private set; }

    /// <summary>The corners of a path, its ends included; null if there is no way.</summary>
    public List<Vector2>? Find(PathEnd from, PathEnd to)
    {
        var straight = new Segment(from.Port(to.Centre), to.Port(from.Centre));
        if (IsClear(straight, Enumerable.Range(0, obstacles.Count).ToArray(), from.Shape, to.Shape))
        {
            return [straight.Start, straight.End];
        }

        return Search(from, to, 70) ?? Search(from, to, 300) ?? Search(from, to, 1e6f);
    }

    /// <summary>The path with its corners rounded as widely as the obstacles allow.</summary>
    public Vector2[] Rounded(List<Vector2> corners)
    {
        const int Pieces = 10;
        List<Vector2> points = [corners[0]];
        for (int i = 1; i < corners.Count - 1; i++)
        {
            Segment back = new(corners[i], corners[i - 1]), on = new(corners[i], corners[i + 1]);
            int[] near = Within(Box.Around(corners[i], new Vector2(260)));

            // The last stretch stays straight for the arrowhead.
            float behind = MathF.Min(120, i == 1 ? back.Length - 8 : back.Length / 2);
            float ahead = MathF.Min(120, i == corners.Count - 2 ? on.Length - 14 : on.Length / 2);
            Vector2[] bend = [corners[i]];
            for (float share = 1; bend.Length == 1 && share > 0.02f && MathF.Min(behind, ahead) > 0; share *= 0.7f)
            {
                float most = share * MathF.Max(behind, ahead);
                Vector2 corner = corners[i];
                Vector2 start = corner + (back.Direction * MathF.Min(behind, most)), end = corner + (on.Direction * MathF.Min(ahead, most));
                Vector2[] curve = [.. Enumerable.Range(0, Pieces + 1).Select(piece => (float)piece / Pieces)
                    .Select(t => Vector2.Lerp(Vector2.Lerp(start, corner, t), Vector2.Lerp(corner, end, t), t))];
                bend = curve.Zip(curve.Skip(1)).All(pair => IsClear(new Segment(pair.First, pair.Second), near, -1, -1)) ? curve : bend;
            }

            points.AddRange(bend.Where(point => Vector2.Distance(point, points[^1]) > 0.01f).ToArray());
        }

        return [.. points, corners[^1]];
    }

    private int[] Within(Box region) => [.. Enumerable.Range(0, obstacles.Count).Where(obstacle => region.Meets(obstacles[obstacle]))];

    private bool IsClear(Segment line, int[] near, int spared, int alsoSpared)
    {
        Box bounds = line.Bounds.Padded(Clearance);
        Effort += near.Length;
        foreach (int obstacle in near)
        {
            if (bounds.Meets(obstacles[obstacle]) && obstacle != spared && obstacle != alsoSpared && obstacles[obstacle].Padded(Clearance).Meets(line))
            {
                return false;
            }
        }

        return true;
    }

    private List<Waypoint> WaypointsIn(Box region, int[] near)
    {
        var waypoints = new List<Waypoint>();
        foreach (int obstacle in near)
        {
            for (int corner = 0; corner < 4; corner++)
            {
                Vector2 outwards = Glyph.Sides[4 + corner], tip = obstacles[obstacle].Centre + (outwards * obstacles[obstacle].Size / 2);
                int used = uses.GetValueOrDefault((obstacle, corner));
                foreach ((float distance, float toll) in (ReadOnlySpan<(float, float)>)[(15 + (6 * used), 0), (Clearance + 1.5f, 25 + (40 * used))])
                {
                    Vector2 point = tip + (outwards * distance);
                    if (region.Meets(new Box(point, point)) && IsClear(new Segment(point, point), near, -1, -1))
                    {
                        waypoints.Add(new Waypoint(point, (obstacle, corner), BendCost + toll));
                    }
                }
            }
        }

        return waypoints;
    }

    private List<Vector2>? Search(PathEnd from, PathEnd to, float margin)
    {
        const int Start = -1, Unreached = -2;
        Box region = Box.Spanning(from.Centre, to.Centre).Padded(margin);
        int[] near = Within(region.Padded(2 * Clearance));
        List<Waypoint> points = WaypointsIn(region, near);
        int[] previous = [.. points.Select(_ => Unreached)];
        var open = new PriorityQueue<(int From, int To, float Length), float>();
        Offer(Start, from.Centre, 0);
        while (open.TryDequeue(out (int From, int To, float Length) step, out _))
        {
            Vector2 here = points[step.To].Point;
            if (previous[step.To] != Unreached
                || !IsClear(new Segment(step.From == Start ? from.Port(here) : points[step.From].Point, here), near, step.From == Start ? from.Shape : -1, -1))
            {
                continue;
            }

            previous[step.To] = step.From;
            if (IsClear(new Segment(here, to.Port(here)), near, to.Shape, -1))
            {
                List<Vector2> path = [to.Port(here)];
                for (int point = step.To; point != Start; point = previous[point])
                {
                    path.Insert(0, points[point].Point);
                    uses[points[point].Corner] = uses.GetValueOrDefault(points[point].Corner) + 1;
                }

                return [from.Port(path[0]), .. path];
            }

            Offer(step.To, here, step.Length);
        }

        return null;

        void Offer(int source, Vector2 position, float length)
        {
            work.Check();
            Effort += 20 * points.Count;
            for (int next = 0; next < points.Count; next++)
            {
                if (previous[next] == Unreached)
                {
                    float total = length + Vector2.Distance(position, points[next].Point) + points[next].Toll;
                    open.Enqueue((source, next, total), total + (Greed * Vector2.Distance(points[next].Point, to.Centre)));
                }
            }
        }
    }

    private readonly record struct Waypoint(Vector2 Point, (int Obstacle, int Corner) Corner, float Toll);
}
