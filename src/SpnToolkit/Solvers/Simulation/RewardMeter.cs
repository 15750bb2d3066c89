using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Solvers.Simulation;

/// <summary>The distinct rewards and conditions that an experiment follows, numbered. Immutable.</summary>
internal sealed class RewardTable
{
    private readonly Dictionary<Reward, int> numbers = [];

    public RewardTable(Net net, IEnumerable<Reward> rewards)
    {
        Reward[] distinct = [.. rewards.Distinct()];
        foreach (Reward reward in distinct)
        {
            numbers[reward] = numbers.Count;
        }

        Functions = [.. distinct.Select(reward => new MarkingFunction(reward is FiringReward firing ? firing.Weight : ((MarkingReward)reward).Value))];
        OfMarkings = [.. distinct.OfType<MarkingReward>().Select(reward => numbers[reward])];
        ILookup<int, int> readers = OfMarkings.SelectMany(reward => Functions[reward].Expr.PlacesRead().Select(place => (place, reward)))
            .ToLookup(link => link.place, link => link.reward);
        ILookup<int, int> earners = distinct.OfType<FiringReward>().ToLookup(reward => reward.Transition, reward => numbers[reward]);
        ByPlace = [.. Enumerable.Range(0, net.Places.Count).Select(place => readers[place].ToArray())];
        ByTransition = [.. Enumerable.Range(0, net.Transitions.Count).Select(transition => earners[transition].ToArray())];
    }

    public MarkingFunction[] Functions { get; }

    /// <summary>The rewards that are earned in markings and not by firings.</summary>
    public int[] OfMarkings { get; }

    public int[][] ByPlace { get; }

    public int[][] ByTransition { get; }

    public int this[Reward reward] => numbers[reward];

    public int this[Expr value] => numbers[new MarkingReward(value)];
}

/// <summary>What one run has earned. A reward is evaluated again only after one of its places has changed.</summary>
internal sealed class RewardMeter(RewardTable table)
{
    private readonly Account[] accounts = new Account[table.Functions.Length];
    private readonly MarkingFunction[] functions = table.Functions;
    private readonly int[][] byPlace = table.ByPlace, byTransition = table.ByTransition;
    private IndexSet stale = new(table.Functions.Length), signals = new(table.Functions.Length);

    /// <summary>Whether a watched reward has changed since its signal was last taken.</summary>
    public bool HasSignal => signals.Count > 0;

    public long Evaluations { get; private set; }

    public int TakeSignal() => signals.Pop();

    /// <summary>Asks for a signal at each change of a reward, or no longer. All rewards are 0 before the first marking.</summary>
    public void Watch(int reward, bool isWatched = true) => accounts[reward].IsWatched = isWatched;

    public double Value(int reward) => accounts[reward].Value;

    public double Total(int reward, Instant now) => accounts[reward].TotalAt(now);

    public void Restart()
    {
        Array.Clear(accounts);
        stale.Clear();
        signals.Clear();
        foreach (int reward in table.OfMarkings)
        {
            stale.Add(reward);
        }
    }

    /// <summary>Gives what a reward has earned, and starts it from 0 again.</summary>
    public double Collect(int reward, Instant now)
    {
        ref Account account = ref accounts[reward];
        double total = account.TotalAt(now);
        (account.Earned, account.Since) = (0, now);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PlaceChanged(int place)
    {
        foreach (int reward in byPlace[place])
        {
            stale.Add(reward);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeforeFiring(int transition, int[] marking)
    {
        foreach (int reward in byTransition[transition])
        {
            accounts[reward].Earned += functions[reward][marking];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EnterTangible(int[] marking, Instant now)
    {
        Evaluations += stale.Count;
        while (stale.Count > 0)
        {
            int reward = stale.Pop();
            double value = functions[reward][marking];
            ref Account account = ref accounts[reward];
            if (value != account.Value)
            {
                (account.Earned, account.Since, account.Value) = (account.TotalAt(now), now, value);
                if (account.IsWatched)
                {
                    signals.Add(reward);
                }
            }
        }
    }

    private struct Account
    {
        public double Value;
        public double Earned;
        public Instant Since;
        public bool IsWatched;

        // A marking that lasts no time earns nothing, even where its reward is undefined.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly double TotalAt(Instant now) => now.Since(Since) is > 0 and var duration ? Earned + (Value * duration) : Earned;
    }
}
