using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>An upright rectangle; y grows downwards.</summary>
internal readonly struct Box
{
    // Left, top, -right, -bottom: in this form one comparison tells whether two boxes meet.
    private readonly Vector128<float> sides;

    public Box(Vector2 least, Vector2 most) => sides = Vector128.Create(least.X, least.Y, -most.X, -most.Y);

    private Box(Vector128<float> sides) => this.sides = sides;

    /// <summary>The box that meets nothing, and adds nothing to a union.</summary>
    public static Box Empty => new(Vector128.Create(float.PositiveInfinity));

    public Vector2 Least => new(sides[0], sides[1]);

    public Vector2 Most => new(-sides[2], -sides[3]);

    public Vector2 Centre => (Least + Most) / 2;

    public Vector2 Size => Most - Least;

    public bool IsEmpty => float.IsPositiveInfinity(sides[0]);

    public static Box Around(Vector2 centre, Vector2 size) => new(centre - (size / 2), centre + (size / 2));

    public static Box Spanning(Vector2 a, Vector2 b) => new(Vector2.MinNative(a, b), Vector2.MaxNative(a, b));

    public Box Padded(float margin) => new(sides - Vector128.Create(margin));

    public static Box Around(IEnumerable<Box> boxes) => boxes.Aggregate(Empty, (all, box) => all.Union(box));

    public Box Union(Box other) => new(Vector128.MinNative(sides, other.sides));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Meets(Box other) => Vector128.LessThanOrEqualAll(other.sides, -Vector128.Shuffle(sides, Vector128.Create(2, 3, 0, 1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Meets(in Segment segment) => Meets(segment.Bounds) && Straddles(segment);

    private bool Straddles(in Segment segment)
    {
        Vector2 along = segment.End - segment.Start, size = Size;
        return 2 * MathF.Abs(Segment.Cross(along, Centre - segment.Start)) <= (MathF.Abs(along.X) * size.Y) + (MathF.Abs(along.Y) * size.X);
    }
}

internal readonly struct Segment(Vector2 start, Vector2 end)
{
    public Vector2 Start { get; } = start;

    public Vector2 End { get; } = end;

    public Box Bounds { get; } = Box.Spanning(start, end);

    public float Length => Vector2.Distance(Start, End);

    /// <summary>A unit vector, also where the ends coincide.</summary>
    public Vector2 Direction => Length is > 1e-3f and float length ? (End - Start) / length : Vector2.UnitX;

    public static float Cross(Vector2 a, Vector2 b) => (a.X * b.Y) - (a.Y * b.X);

    public static Vector2 Normal(Vector2 direction) => new(-direction.Y, direction.X);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Crosses(in Segment other) => Bounds.Meets(other.Bounds) && Separates(other) && other.Separates(this);

    /// <summary>A box of this size close to a point of the segment, on the side that has the sign of <paramref name="side"/>.</summary>
    public Box Beside(float share, int side, Vector2 size)
    {
        const float Gap = 5.6f;
        Vector2 normal = Normal(Direction) * side, half = (size / 2) + new Vector2(Gap);

        // Beside a slanted segment the box's nearest corner is at the point; beside a level or upright one, the middle of a side.
        Vector2 offset = half * Vector2.Clamp(normal * 4, -Vector2.One, Vector2.One);
        return Box.Around(Vector2.Lerp(Start, End, share) + offset + (normal * (Vector2.Dot(Vector2.Abs(normal), half) - Vector2.Dot(normal, offset))), size);
    }

    private bool Separates(in Segment other) => Cross(End - Start, other.Start - Start) * Cross(End - Start, other.End - Start) <= 0;
}
