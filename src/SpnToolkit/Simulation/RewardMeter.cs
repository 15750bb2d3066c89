using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>What one run has earned. A reward is evaluated again only after one of its places has changed.</summary>
internal sealed class RewardMeter(RewardTable table)
{
    private readonly Account[] accounts = new Account[table.Functions.Length];
    private readonly MarkingFunction[] functions = table.Functions;
    private readonly int[][] byPlace = table.ByPlace, byTransition = table.ByTransition;
    private readonly SumTree?[] sums = [.. table.TermCounts.Select(count => count == 0 ? null : new SumTree(count))];
    private IndexSet stale = new(table.Functions.Length), signals = new(table.Functions.Length), staleTerms = new(table.Terms.Length);

    /// <summary>Whether a monitored reward has changed since its signal was last taken.</summary>
    public bool HasSignal => signals.Count > 0;

    public long Evaluations { get; private set; }

    public int TakeSignal() => signals.Pop();

    /// <summary>Asks for a signal at each change of a reward, or no longer. All rewards are 0 before the first marking.</summary>
    public void Monitor(int reward, bool isMonitored = true) => accounts[reward].IsMonitored = isMonitored;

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

        for (int term = 0; term < table.Terms.Length; term++)
        {
            staleTerms.Add(term);
        }
    }

    public void CopyFrom(RewardMeter other)
    {
        other.accounts.CopyTo(accounts, 0);
        stale.CopyFrom(other.stale);
        signals.CopyFrom(other.signals);
        staleTerms.CopyFrom(other.staleTerms);
        for (int reward = 0; reward < sums.Length; reward++)
        {
            sums[reward]?.CopyFrom(other.sums[reward]!);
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
        foreach (int reader in byPlace[place])
        {
            if (reader >= 0)
            {
                stale.Add(reader);
            }
            else
            {
                staleTerms.Add(~reader);
            }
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
        if (staleTerms.Count > 0)
        {
            UpdateTerms(marking);
        }

        while (stale.Count > 0)
        {
            int reward = stale.Pop();
            double value = sums[reward] is { } sum ? table.OfSum[reward]!(sum.Total) : functions[reward][marking];
            Evaluations += 1 + table.Sizes[reward];
            ref Account account = ref accounts[reward];
            if (value != account.Value)
            {
                (account.Earned, account.Since, account.Value) = (account.TotalAt(now), now, value);
                if (account.IsMonitored)
                {
                    signals.Add(reward);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateTerms(int[] marking)
    {
        Evaluations += 4 * staleTerms.Count;
        while (staleTerms.Count > 0)
        {
            RewardTerm term = table.Terms[staleTerms.Pop()];
            sums[term.Reward]!.Set(term.Position, term.Function[marking]);
            stale.Add(term.Reward);
        }
    }

    private struct Account
    {
        public double Value;
        public double Earned;
        public Instant Since;
        public bool IsMonitored;

        // A marking that lasts no time earns nothing, even where its reward is undefined.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly double TotalAt(Instant now) => now.Since(Since) is > 0 and var duration ? Earned + (Value * duration) : Earned;
    }
}
