using QuikGraph;
using QuikGraph.Algorithms.Search;

namespace SpnToolkit.Aging;

/// <summary>The restart groups of a system and the order of its restart levels (You et al. 2007, sections 2.1 and 2.2).</summary>
internal sealed class RestartHierarchy
{
    public RestartHierarchy(SystemDescription system)
    {
        IReadOnlyList<Module> modules = system.Modules;
        double waste = modules.Sum(module => module.Waste), inside = 1 - system.Leftover;
        Shares = [.. modules.Select(module => waste > 0 ? inside * module.Waste / waste : 0), waste > 0 ? 0 : inside, system.Leftover];
        RestartLevel Level(string name, HashSet<int> cleared, Outage outage) => new(
            name,
            [.. cleared.Where(m => m < modules.Count).Order().Select(m => modules[m].Name)],
            outage,
            Shares.Where((_, source) => !cleared.Contains(source)).Sum(),
            cleared);

        var graph = new AdjacencyGraph<int, Edge<int>>();
        graph.AddVertexRange(Enumerable.Range(0, modules.Count));
        graph.AddEdgeRange(system.Dependencies);
        Groups = [.. modules.Select((module, index) =>
        {
            HashSet<int> group = Reachable(graph, index);
            double hours = group.Sum(m => modules[m].Hours);
            double costPerHour = module.CostPerHour + (group.Sum(m => modules[m].Hours * (modules[m].CostPerHour - module.CostPerHour)) / hours);
            return Level($"S[{module.Name}]", group, new Outage(hours, Math.Max(0, costPerHour)));
        })];

        // The groups of the wasting modules, by the waste that they free per hour of downtime; one that earlier levels cover is left out.
        List<RestartLevel> levels = [];
        HashSet<int> covered = [];
        foreach (RestartLevel group in Groups.Where((_, m) => modules[m].Waste > 0).OrderByDescending(group => group.Cleared.Sum(m => modules[m].Waste) / group.Hours))
        {
            if (!covered.IsSupersetOf(group.Cleared))
            {
                levels.Add(group);
                covered.UnionWith(group.Cleared);
            }
        }

        Levels =
        [
            .. levels,
            Level("application", [.. Enumerable.Range(0, modules.Count + 1)], system.Application),
            Level("system", [.. Enumerable.Range(0, modules.Count + 2)], system.System),
        ];
    }

    /// <summary>The share of the aging from each source: the modules, the application where no module is blamed, and the rest of the system.</summary>
    public IReadOnlyList<double> Shares { get; }

    /// <summary>The restart group of each module.</summary>
    public IReadOnlyList<RestartLevel> Groups { get; }

    public IReadOnlyList<RestartLevel> Levels { get; }

    private static HashSet<int> Reachable(AdjacencyGraph<int, Edge<int>> graph, int start)
    {
        HashSet<int> reached = [];
        var search = new BreadthFirstSearchAlgorithm<int, Edge<int>>(graph);
        search.DiscoverVertex += module => reached.Add(module);
        search.Compute(start);
        return reached;
    }
}
