namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>A place that very many transitions use, such as a repair crew, is drawn once in each part of the net, like a fusion place.</summary>
internal static class SharedPlaces
{
    private const int MostNeighbours = 20;

    public static Figure Repeat(Figure figure)
    {
        ILookup<int, int> neighbours = figure.Neighbours();
        bool[] isShared = [.. figure.Nodes.Select((node, i) => node.Shape == NodeShape.Place && neighbours[i].Count() > MostNeighbours)];
        if (!isShared.Contains(true))
        {
            return figure;
        }

        int[] partOf = figure.Parts(node => isShared[node]);
        int[] kept = [.. Enumerable.Range(0, isShared.Length).Where(node => !isShared[node])];
        List<FigureNode> nodes = [.. kept.Select(node => figure.Nodes[node])];
        var copies = new Dictionary<(int Place, int Transition), int>();
        foreach (int place in Enumerable.Range(0, isShared.Length).Where(node => isShared[node]))
        {
            // A part that itself uses the place too often gets one for each transition.
            foreach (int[] users in neighbours[place].GroupBy(user => partOf[user])
                .SelectMany(part => part.Chunk(part.Count() > MostNeighbours ? 1 : MostNeighbours)))
            {
                Array.ForEach(users, user => copies[(place, user)] = nodes.Count);
                nodes.Add(figure.Nodes[place] with { IsRepeated = true });
            }
        }

        int Renumbered(int node, int neighbour) => isShared[node] ? copies[(node, neighbour)] : Array.BinarySearch(kept, node);
        FigureArc[] arcs = [.. figure.Arcs.Select(arc => arc with { From = Renumbered(arc.From, arc.To), To = Renumbered(arc.To, arc.From) })];
        return new Figure(figure.Title, nodes, arcs)
        {
            Boxes = figure.Boxes,
            Note = $"{figure.Note} Dashed circles with the same name are one place.".TrimStart(),
            First = Math.Max(0, Array.BinarySearch(kept, figure.First)),
        };
    }
}
