using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Writing;

/// <summary>
/// Gives each node a cell of its own, for editors that need positions. The rows are the distances from the marked places along the arcs,
/// and each row is ordered by the mean position of its neighbours above (Sugiyama's barycentre rule).
/// </summary>
internal sealed class GridLayout
{
    private readonly (double Column, int Row)[] cells;
    private readonly int places;

    public GridLayout(Net net)
    {
        places = net.Places.Count;
        cells = new (double, int)[places + net.Transitions.Count];
        List<int>[] next = [.. cells.Select(_ => new List<int>())], neighbours = [.. cells.Select(_ => new List<int>())];
        foreach ((int index, Transition transition) in net.Transitions.Index())
        {
            int node = places + index;
            foreach ((int from, int to) in transition.Inputs.Select(arc => (arc.Place, node)).Concat(transition.Outputs.Select(arc => (node, arc.Place))))
            {
                next[from].Add(to);
                neighbours[to].Add(from);
            }
        }

        List<List<int>> rows = Rows(next, [.. Enumerable.Range(0, places).Where(place => net.Places[place].InitialTokens > 0)]);
        int widest = rows.Select(row => row.Count).DefaultIfEmpty().Max();
        bool[] isPlaced = new bool[cells.Length];
        foreach ((int row, List<int> nodes) in rows.Index())
        {
            List<int> ordered = [.. nodes.OrderBy(node => neighbours[node].Where(other => isPlaced[other]).Select(other => cells[other].Column).DefaultIfEmpty(widest).Average())];
            foreach ((int column, int node) in ordered.Index())
            {
                (cells[node], isPlaced[node]) = ((column + ((widest - nodes.Count) / 2.0), row), true);
            }
        }
    }

    public (double Column, int Row) OfPlace(int place) => cells[place];

    public (double Column, int Row) OfTransition(int transition) => cells[places + transition];

    /// <summary>A point that takes an arc clear of the nodes between its ends and of an arc the other way; null for an arc to the next row.</summary>
    public static (double Column, double Row)? Bend((double Column, int Row) from, (double Column, int Row) to) => to.Row == from.Row + 1 ? null
        : to.Row == from.Row ? ((from.Column + to.Column) / 2, from.Row + (to.Column > from.Column ? 0.4 : -0.4))
        : (((from.Column + to.Column) / 2) + (to.Row < from.Row ? 0.4 : -0.4), (from.Row + to.Row) / 2.0);

    private static List<List<int>> Rows(List<int>[] next, List<int> marked)
    {
        List<List<int>> rows = [];
        bool[] isSeen = new bool[next.Length];
        foreach (List<int> start in Enumerable.Range(0, next.Length).Select(node => (List<int>)[node]).Prepend(marked))
        {
            List<int> front = start.FindAll(See);
            for (int row = 0; front.Count > 0; row++)
            {
                rows.AddRange(row == rows.Count ? [[]] : []);
                rows[row].AddRange(front);
                front = [.. front.SelectMany(node => next[node]).Where(See)];
            }
        }

        return rows;

        bool See(int node) => !isSeen[node] && (isSeen[node] = true);
    }
}
