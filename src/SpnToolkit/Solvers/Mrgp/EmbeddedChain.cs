using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// The chain embedded at the regeneration points, formed row by row (Garg et al., 1996, equations 1 to 4). Each probability is divided
/// by the mean time to the next regeneration, which gives a continuous-time chain that already weights its states by time.
/// </summary>
internal sealed class EmbeddedChain
{
    // A regeneration point that is left at once gets this share of the shortest stay elsewhere, during which it earns nothing.
    private const double Instantly = 1e-25;

    private readonly Regenerations parts;
    private readonly List<GraphReward> rewards;
    private readonly Sojourns sojourns;
    private readonly Work work;
    private readonly List<int> states = [];
    private readonly int[] numbers;
    private readonly EmbeddedRow[] rows;

    // The probability of each regeneration point in the row under way: -1 unless it can follow, however unlikely.
    private readonly double[] chances;
    private double shortest = 1;

    private EmbeddedChain(Regenerations parts, List<GraphReward> rewards, int level, Work work)
    {
        (this.parts, this.rewards, this.work, sojourns, numbers) = (parts, rewards, work, new Sojourns(level, work), new int[parts.Graph.Count]);
        for (int state = 0; state < numbers.Length; state++)
        {
            if (parts.IsStart[state])
            {
                numbers[state] = states.Count;
                states.Add(state);
            }
        }

        (rows, chances) = (new EmbeddedRow[states.Count], new double[states.Count]);
        Array.Fill(chances, -1);
    }

    /// <summary>Whether following every start on its own costs little, or little more than following them all at once many times.</summary>
    public static bool IsCheap(Regenerations parts) => Cost(parts, chain => chain.StepCost) <= 6e6 + (20.0 * parts.Graph.Edges.EntryCount);

    public static bool IsAffordable(Regenerations parts, Work work) =>
        Cost(parts, chain => chain.StepCost) <= 1e9 && 40 * Cost(parts, chain => chain.Count) <= work.MemoryBytes;

    public static MarkovForm Form(Regenerations parts, List<GraphReward> rewards, int level, bool longRun, bool keepsTimes, Work work) =>
        new EmbeddedChain(parts, rewards, level, work).Form(longRun, keepsTimes && longRun);

    private static double Cost(Regenerations parts, Func<SubordinatedChain, double> ofStart)
    {
        double cost = 0;
        parts.Chains.ForEach(chain => cost += chain.Starts.Length * ofStart(chain));
        return cost;
    }

    private MarkovForm Form(bool longRun, bool keepsTimes)
    {
        foreach (SubordinatedChain chain in parts.Chains)
        {
            Race race = sojourns.RaceOf(chain.Clocks, parts.Graph);
            bool[]? trapped = race.HasInfiniteMean ? chain.Trapped() : null;
            Sojourn sojourn = Sojourn.For(chain);
            foreach (int start in chain.Starts)
            {
                work.Report(() => $"embedded chain: regeneration point {Numbers.Count(numbers[start] + 1)} of {Numbers.Count(states.Count)}");
                EmbeddedRow row = rows[numbers[start]] = Follow(chain, race, start, sojourn, trapped);
                (row.Kept, sojourn) = keepsTimes ? ((chain.States, sojourn), Sojourn.For(chain)) : (row.Kept, sojourn);
                shortest = row.Mean > 0 ? Math.Min(shortest, row.Mean) : shortest;
            }
        }

        var builder = new SparseChainBuilder();
        double[][] rates = [.. rewards.ConvertAll(_ => new double[rows.Length])];
        for (int point = 0; point < rows.Length; point++)
        {
            EmbeddedRow row = rows[point] ??= Clockless(states[point]);
            double stay = StayOf(row);
            for (int entry = 0; entry < row.Targets.Length; entry++)
            {
                builder.Add(row.Targets[entry], row.Targets[entry] == point ? 0 : row.Chances[entry] / stay);
            }

            builder.EndRow();
            for (int reward = 0; reward < rates.Length; reward++)
            {
                rates[reward][point] = row.Earned[reward] / stay;
            }
        }

        SparseChain embedded = builder.Build();
        StateProbability[] initial = Array.ConvertAll(parts.Graph.Initial, start => start with { State = numbers[start.State] });
        WorkRecord how = new(WorkNames.EmbeddedChain) { Variant = sojourns.UsedSquaring ? WorkNames.Squaring : WorkNames.Uniformisation, States = rows.Length };
        return new MarkovForm(embedded, initial, [.. states.ConvertAll(state => parts.Stops[state])], rates, how)
        {
            Rounding = (4 * sojourns.Rounding) + (sojourns.IsExact ? 0 : 1e-12) + (2e-15 * Math.Min(rows.Length, 2000)),
            IsExact = sojourns.IsExact,
            ToMarkings = ToMarkings,
            Unbounded = new EmbeddedChecks(parts.Graph, states, rows, embedded, initial, work).Run(longRun ? null : rewards),
        };
    }

    private EmbeddedRow Clockless(int state)
    {
        SparseRow edges = parts.Graph.Edges[state];
        int count = parts.Stops[state] ? 0 : edges.Length;
        var row = new EmbeddedRow(new int[count], new double[count], 1, [.. rewards.ConvertAll(reward => reward.Rates[state])]);
        for (int edge = 0; edge < count; edge++)
        {
            (row.Targets[edge], row.Chances[edge]) = (numbers[edges.Targets[edge]], parts.Graph.Kinds[edges.Label(edge)].Weight);
        }

        return row;
    }

    private EmbeddedRow Follow(SubordinatedChain chain, Race race, int start, Sojourn sojourn, bool[]? trapped)
    {
        double[] entry = new double[chain.Count], earned = new double[rewards.Count];
        entry[parts.Local[start]] = 1;
        sojourns.Follow(chain, race, entry, sojourn, chain.Starts.Length);
        bool[] visited = parts.Reach(chain, start);
        List<int> targets = [], traps = [];
        for (int local = 0; local < chain.Count; local++)
        {
            int state = chain.States[local];
            if (!visited[local] || (race.End == 0 && state != start))
            {
                continue;
            }

            AddExits(chain, race, sojourn, local, state == start, targets);
            for (int reward = 0; reward < earned.Length; reward++)
            {
                earned[reward] += sojourn.Times[local] * rewards[reward].Rates[state];
                for (int clock = 0; clock < race.Clocks && rewards[reward].Impulses.Length > 0; clock++)
                {
                    earned[reward] += sojourn.Firings[clock][local] * rewards[reward].Impulse(chain.Clocks.Running[clock].Transition, state);
                }
            }

            if (trapped?[local] == true)
            {
                traps.Add(state);
            }
        }

        var row = new EmbeddedRow([.. targets], [.. targets.ConvertAll(target => chances[target])], Vectors.Sum(sojourn.Times), earned) { Traps = [.. traps] };
        targets.ForEach(target => chances[target] = -1);
        return row;
    }

    private void AddExits(SubordinatedChain chain, Race race, Sojourn sojourn, int local, bool isStart, List<int> targets)
    {
        SparseRow edges = parts.Graph.Edges[chain.States[local]];
        for (int edge = 0; edge < edges.Length; edge++)
        {
            ref readonly EdgeKind kind = ref parts.Graph.Kinds[edges.Label(edge)];
            int runner = kind.IsClock ? Regenerations.Runner(chain.Clocks, kind.Transition) : -1, target = numbers[edges.Targets[edge]];
            double weight = kind.IsClock ? sojourn.Firings[runner][local] : sojourn.Times[local];
            bool possible = kind.IsClock ? race.WinsLater[runner] || (isStart && weight > 0) : race.End > 0;
            if (!possible || parts.IsInside(chain.States[local], kind, edges.Targets[edge]))
            {
                continue;
            }

            if (chances[target] < 0)
            {
                chances[target] = 0;
                targets.Add(target);
            }

            chances[target] += weight * kind.Weight;
        }
    }

    private Sojourn ToMarkings(double[] shares)
    {
        Sojourn whole = Sojourn.For(parts.Graph);
        for (int point = 0; point < rows.Length; point++)
        {
            var (members, sojourn) = rows[point].Kept ?? ([states[point]], new Sojourn([1], []));
            double visits = shares[point] / StayOf(rows[point]);
            for (int local = 0; local < members.Length; local++)
            {
                whole.Times[members[local]] += visits * sojourn.Times[local];
                for (int clock = 0; clock < sojourn.Firings.Length; clock++)
                {
                    whole.Firings[clock][members[local]] += visits * sojourn.Firings[clock][local];
                }
            }
        }

        return whole;
    }

    private double StayOf(EmbeddedRow row) => row.Mean > 0 ? row.Mean : Instantly * shortest;
}

/// <summary>From one regeneration point to the next. For a marking without clocks, everything is per unit time.</summary>
/// <param name="Targets">The points that can follow.</param>
/// <param name="Chances">Their probabilities; 0 where one has underflowed.</param>
/// <param name="Mean">The mean time.</param>
/// <param name="Earned">The mean of each reward.</param>
internal sealed record EmbeddedRow(int[] Targets, double[] Chances, double Mean, double[] Earned)
{
    /// <summary>The markings in which it may wait for a delay with an infinite mean, with nothing to interrupt it.</summary>
    public int[] Traps { get; init; } = [];

    /// <summary>The markings of its chain and the sojourn in them, if they were kept.</summary>
    public (int[] States, Sojourn Sojourn)? Kept { get; set; }
}
