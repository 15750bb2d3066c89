using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

// What a firing does to the marking, and the marking to the transitions.
internal sealed partial class Trajectory
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Fire(int transition)
    {
        if ((++Firings & (FiringsBetweenChecks - 1)) == 0)
        {
            Check(transition);
        }

        Fired[transition]++;
        Meter.BeforeFiring(transition, Marking);
        if (compiled[transition] is { } code)
        {
            code(this);
        }
        else
        {
            Interpret(transition);
        }
    }

    private void Check(int transition)
    {
        check();
        TimeLock.Check(net, Marking, rules[transition], Firings - firingsWhenTimeMoved, FiringsBetweenChecks);
        net.CountFirings(transition, FiringsBetweenChecks);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpret(int transition)
    {
        ref RuleSummary summary = ref summaries[transition];
        if (summary.IsPlain)
        {
            Apply(transition, summary.Changes.Of(net.Changes));
            return;
        }

        FiringRule rule = rules[transition];
        rule.ReadVaryingChanges(Marking, varyingChanges);
        evaluations += 2 * rule.VaryingArcs;
        Apply(transition, rule.FixedChanges);
        Apply(transition, varyingChanges.AsSpan(0, rule.VaryingArcs));
        foreach (int reset in rule.Resets)
        {
            clocks.DiscardAllOf(reset);
            staleClocks.Add(reset);
        }

        if (!net.Shared.IsEmpty)
        {
            UpdateSharedValues(rule);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply(int fired, ReadOnlySpan<PlaceCount> changes)
    {
        foreach ((int place, int count) in changes)
        {
            int before = Move(fired, place, count);
            ref PlaceLinks link = ref links[place];
            if (before < link.HighestThreshold | before + count < link.HighestThreshold)
            {
                evaluations += link.Cost;
                foreach (Threshold arc in link.Thresholds.Of(thresholds))
                {
                    Cross(arc.Transition, arc.Tokens, arc.Sign, before, count);
                }
            }

            if (link.Readers.Length > 0)
            {
                TouchReaders(link.Readers.Start, link.Readers.Length);
            }

            Meter.PlaceChanged(place);
        }
    }

    /// <summary>Adds to a place, and gives what it held before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Move(int fired, int place, int count)
    {
        int before = Marking[place];
        if (count > 0 && before + count < 0)
        {
            Overflow(fired, place);
        }

        Marking[place] = before + count;
        return before;
    }

    private void Overflow(int fired, int place) => throw rules[fired].Overflow(place);

    /// <summary>Counts an arc among those that block its transition, or no longer, if a change of its place has crossed its multiplicity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Count(int transition, int tokens, int sign, int before, int count) =>
        blocks[transition] += sign * (((before + count - tokens) >> 31) - ((before - tokens) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Cross(int transition, int tokens, int sign, int before, int count)
    {
        bool wasFree = blocks[transition] == 0;
        Count(transition, tokens, sign, before, count);
        if (wasFree != (blocks[transition] == 0))
        {
            Touch(transition);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TouchReaders(int start, int length)
    {
        evaluations += length >> 2;
        foreach (int reader in new Slice(start, length).Of(net.Readers))
        {
            if (blocks[reader] == 0)
            {
                Touch(reader);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Touch(int transition)
    {
        RuleKind kind = summaries[transition].Kind;
        (kind == RuleKind.Exponential ? ref staleRates : ref kind == RuleKind.Clock ? ref staleClocks : ref staleImmediates).Add(transition);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Strength(int transition)
    {
        double strength = summaries[transition].FixedStrength;
        if (strength >= 0 || blocks[transition] != 0)
        {
            return blocks[transition] == 0 ? strength : 0;
        }

        evaluations += parts[transition].Size;
        return transition < rules.Length ? parts[transition].StrengthIn(Marking) : GroupStrength(transition);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Priority(int transition) =>
        summaries[transition].FixedPriority is var priority && !double.IsNaN(priority) ? priority : rules[transition].PriorityIn(Marking);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(int transition)
    {
        if (offeredAfter[transition] == 0)
        {
            offeredAfter[transition] = Firings + 1;
        }
    }

    /// <summary>Fires immediates until the marking is tangible, and brings rates, clocks and rewards up to date with it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle()
    {
        if ((staleImmediates.Count | staleRates.Count | staleClocks.Count) != 0)
        {
            SettleTransitions();
        }

        Meter.EnterTangible(Marking, Now);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SettleTransitions()
    {
        if (staleImmediates.Count > 0)
        {
            while (IsVanishing())
            {
                Fire(Choose(immediates.Items));
            }
        }

        evaluations += staleClocks.Count >> 2;
        while (staleRates.Count > 0)
        {
            int transition = staleRates.Pop();
            double rate = Strength(transition);
            if (offeredAfter[transition] == 0 && rate > 0)
            {
                Offer(transition);
            }

            rates.Set(transition, rate);
        }

        while (staleClocks.Count > 0)
        {
            UpdateClock(staleClocks.Pop());
        }
    }

    /// <summary>Brings the immediates up to date. A vanishing marking interrupts clocks but starts none, and no rate is read in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsVanishing()
    {
        while (staleImmediates.Count > 0)
        {
            int transition = staleImmediates.Pop();
            if (summaries[transition].Kind == RuleKind.Member)
            {
                UpdateMember(transition);
            }
            else if ((weights[transition] = Strength(transition)) > 0)
            {
                priorities[transition] = Priority(transition);
                immediates.Add(transition);
            }
            else
            {
                immediates.Remove(transition);
            }
        }

        if (immediates.Count == 0)
        {
            return false;
        }

        // A clock that would resume loses nothing here.
        foreach (int transition in staleClocks.Items)
        {
            if (rules[transition].Clocks is { } kind)
            {
                InterruptClocks(transition, kind);
            }
            else if (IsClockRunning(transition) && rules[transition].Transition.Memory is not MemoryPolicy.Resume and var memory && Strength(transition) == 0)
            {
                clocks.Interrupt(clocks.Of(transition), Now, memory);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateClock(int transition)
    {
        double weight = Strength(transition);
        int clock = clocks.Of(transition);
        if (rules[transition].Clocks is { } kind)
        {
            UpdateClocks(transition, kind, weight);
        }
        else if (clocks.IsRunning(clock))
        {
            if (weight == 0)
            {
                clocks.Interrupt(clock, Now, rules[transition].Transition.Memory);
            }
        }
        else if (weight > 0)
        {
            if (clock == ClockQueue.None)
            {
                double priority = Priority(transition);
                Distribution distribution = (distributions[transition] ??= rules[transition].FixedDistribution) ?? rules[transition].DistributionIn(Marking);
                clock = clocks.Start(transition, Now, distribution, DrawDelay(transition, distribution), weight, priority);
            }
            else
            {
                clocks.Continue(clock, Now);
            }

            if (clocks.IsPending(clock))
            {
                Offer(transition);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DrawDelay(int transition, Distribution distribution)
    {
        if (distribution is Deterministic fixedDelay)
        {
            return fixedDelay.Mean;
        }

        if (isCertain && distribution.Minimum < distribution.Maximum)
        {
            double earliest = Now.High + distribution.Minimum;
            ChanceActsFrom(distribution.Atoms.Count > 0 ? earliest * (1 - Instant.Rounding) : Math.BitIncrement(earliest));
        }

        evaluations += 4;
        double delay = distribution.Sample(random);
        return delay >= 0 ? delay : throw rules[transition].Fault(Marking, "delay", delay, "at least 0");
    }
}
