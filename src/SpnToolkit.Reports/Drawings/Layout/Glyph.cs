using System.Numerics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>Where a node stands.</summary>
/// <param name="Centre">The middle of its shape.</param>
/// <param name="Side">Where its caption is: an index into <see cref="Glyph.Sides"/>.</param>
/// <param name="IsFlat">Whether a transition lies on its long side.</param>
internal readonly record struct Pose(Vector2 Centre, int Side = 0, bool IsFlat = false);

/// <summary>The geometry of a node: its shape, its caption, and where arcs touch it.</summary>
internal sealed class Glyph(FigureNode node)
{
    public const float Radius = 16;

    /// <summary>The room between arcs that join the same two nodes.</summary>
    public const float LaneWidth = 12;

    private const float CaptionGap = 4;

    private readonly Vector2 captionSize = node.Shape == NodeShape.State ? Vector2.Zero : node.Text.Size;
    private readonly Vector2 uprightSize = node.Shape switch
    {
        NodeShape.Place => new Vector2(2 * Radius),
        NodeShape.Immediate => new Vector2(3, 34),
        NodeShape.State => Vector2.Max(node.Text.Size + new Vector2(18, 12), new Vector2(44, 30)),
        _ => new Vector2(13, 34),
    };

    /// <summary>The directions in which a caption may stand, the best first.</summary>
    public static Vector2[] Sides { get; } = [new(0, -1), new(0, 1), new(1, 0), new(-1, 0), new(1, -1), new(-1, -1), new(1, 1), new(-1, 1)];

    public bool IsTransition { get; } = node.IsTransition;

    public Box ShapeAt(Pose pose) => Box.Around(pose.Centre, SizeAt(pose));

    public Box CaptionAt(Pose pose)
    {
        if (captionSize.X == 0)
        {
            return Box.Empty;
        }

        // In a corner it leaves room for the arcs along both axes.
        Vector2 side = Sides[pose.Side], reach = (SizeAt(pose) / 2) + new Vector2(CaptionGap);
        reach = side.X * side.Y == 0 ? reach : pose.IsFlat ? new Vector2(reach.X, 11) : new Vector2(IsTransition ? 11 : 13, reach.Y - (IsTransition ? 0 : 3));
        return Box.Around(pose.Centre + (side * (reach + (captionSize / 2))), captionSize);
    }

    /// <summary>Where an arc touches the shape.</summary>
    /// <param name="pose">Where the node stands.</param>
    /// <param name="direction">The unit vector in which the arc leaves the node.</param>
    /// <param name="lane">How far the arc runs beside the line through the centre, towards the normal of that direction.</param>
    public Vector2 Port(Pose pose, Vector2 direction, float lane)
    {
        Vector2 aside = Segment.Normal(direction) * lane, half = SizeAt(pose) / 2;
        if (node.Shape == NodeShape.Place)
        {
            return pose.Centre + Vector2.Clamp(aside, -half, half) + (direction * MathF.Sqrt(MathF.Max(0, (Radius * Radius) - (lane * lane))));
        }

        // Arcs spread along the faces of a transition by their slope, so that their heads stay apart.
        Vector2 axis = pose.IsFlat ? Vector2.UnitX : Vector2.UnitY;
        float slope = Vector2.Dot(direction, axis);
        if (IsTransition && MathF.Abs(slope) < 0.92f)
        {
            Vector2 across = Vector2.One - axis;
            float along = Math.Clamp((slope * 12) + Vector2.Dot(aside, axis), -15, 15);
            return pose.Centre + (axis * along) + (across * half * MathF.Sign(Vector2.Dot(direction, across)));
        }

        Vector2 start = Vector2.Clamp(aside, -half, half);
        float Exit(float from, float step, float limit) => MathF.Abs(step) < 1e-6f ? float.MaxValue : (MathF.CopySign(limit, step) - from) / step;
        return pose.Centre + start + (direction * MathF.Min(Exit(start.X, direction.X, half.X), Exit(start.Y, direction.Y, half.Y)));
    }

    private Vector2 SizeAt(Pose pose) => IsTransition && pose.IsFlat ? new Vector2(uprightSize.Y, uprightSize.X) : uprightSize;
}
