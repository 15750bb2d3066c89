using System.Numerics;
using System.Runtime.InteropServices;

namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>Finds room among boxes and lines.</summary>
internal static class FreeSpace
{
    public static bool Holds(Box box, List<Box> boxes, List<Segment> lines)
    {
        foreach (Box other in CollectionsMarshal.AsSpan(boxes))
        {
            if (box.Meets(other))
            {
                return false;
            }
        }

        foreach (ref Segment line in CollectionsMarshal.AsSpan(lines))
        {
            if (box.Meets(line))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Moves a box from the origin to the point, on a grid through the wanted one, that is nearest to it and where the box is free.</summary>
    public static Box Nearest(Box box, Vector2 wanted, float pitch, List<Box> boxes, List<Segment> lines, Work work, out Vector2 found)
    {
        for (int ring = 0; ; ring++)
        {
            work.Check();
            for (int i = 0; i <= 8 * ring; i++)
            {
                // From the middles of the ring's four sides towards its corners.
                Vector2 side = Glyph.Sides[i % 4];
                int aside = ((i / 4) + 1) / 2 * (i / 4 % 2 == 0 ? 1 : -1);
                found = wanted + (((side * ring) + (Segment.Normal(side) * aside)) * pitch);
                var moved = new Box(box.Least + found, box.Most + found);
                if (Holds(moved, boxes, lines))
                {
                    return moved;
                }
            }
        }
    }
}
