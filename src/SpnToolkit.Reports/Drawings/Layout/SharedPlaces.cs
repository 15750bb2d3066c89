namespace SpnToolkit.Reports.Drawings.Layout;

/// <summary>A place that very many transitions use, such as a repair crew, is drawn once in each part of the net, like a fusion place.</summary>
internal static class SharedPlaces
{
    private const int MostNeighbours = 20;

    public static Figure Repeat(Figure figure)
    {
        ILookup<int, int> neighbours = figure.Arcs.SelectMany(arc => new[] { (arc.From, arc.To), (arc.To, arc.From) }).Distinct().ToLookup(pair => pair.Item1, pair => pair.Item2);
        bool[] isShared = [.. figure.Nodes.Select((node, i) => node.Shape == NodeShape.Place && neighbours[i].Count() > MostNeighbours)];
        if (!isShared.Contains(true))
        {
            return figure;
        }

        int[] partOf = Parts(neighbours, isShared);
        List<FigureNode> nodes = [.. figure.Nodes.Select((node, i) => node with { IsRepeated = isShared[i] })];
        var copies = new Dictionary<(int Place, int Transition), int>();
        foreach (int place in Enumerable.Range(0, isShared.Length).Where(node => isShared[node]))
        {
            // A part that itself uses the place too often gets one for each transition.
            IEnumerable<int[]> users = neighbours[place].GroupBy(transition => partOf[transition]).SelectMany(part => part.Chunk(part.Count() > MostNeighbours ? 1 : MostNeighbours));
            foreach ((int index, int[] transitions) in users.Index())
            {
                if (index > 0)
                {
                    nodes.Add(nodes[place]);
                }

                Array.ForEach(transitions, transition => copies[(place, transition)] = index > 0 ? nodes.Count - 1 : place);
            }
        }

        return figure with
        {
            Nodes = nodes,
            Arcs = [.. figure.Arcs.Select(arc => arc with { From = copies.GetValueOrDefault((arc.From, arc.To), arc.From), To = copies.GetValueOrDefault((arc.To, arc.From), arc.To) })],
            Note = "Dashed circles with the same name are one place.",
        };
    }

    // The connected parts that are left without the shared places, each named by its first node.
    private static int[] Parts(ILookup<int, int> neighbours, bool[] isShared)
    {
        int[] partOf = [.. isShared.Select(_ => -1)];
        for (int first = 0; first < partOf.Length; first++)
        {
            for (var pending = new Stack<int>([first]); pending.TryPop(out int node);)
            {
                if (partOf[node] < 0 && !isShared[node])
                {
                    partOf[node] = first;
                    neighbours[node].ToList().ForEach(pending.Push);
                }
            }
        }

        return partOf;
    }
}
