using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;

namespace SpnToolkit.Solvers.Simulation;

// What a firing does to the marking, and the marking to the transitions.
internal sealed partial class Trajectory
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fire(int transition)
    {
        if (++Firings % FiringsBetweenChecks == 0)
        {
            check();
            TimeLock.Check(net, Marking, rules[transition], Firings - firingsWhenTimeMoved, FiringsBetweenChecks);
        }

        Fired[transition]++;
        Meter.BeforeFiring(transition, Marking);
        ref RuleSummary summary = ref summaries[transition];
        if (summary.IsPlain)
        {
            Apply(transition, summary.Changes.Of(net.Changes));
        }
        else
        {
            FireInFull(transition, rules[transition]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FireInFull(int transition, FiringRule rule)
    {
        rule.ReadVaryingChanges(Marking, varyingChanges);
        evaluations += 2 * rule.VaryingArcs;
        Apply(transition, rule.FixedChanges);
        Apply(transition, varyingChanges.AsSpan(0, rule.VaryingArcs));
        foreach (int clock in rule.Resets)
        {
            clocks.Discard(clock);
            staleClocks.Add(clock);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(int fired, ReadOnlySpan<PlaceCount> changes)
    {
        foreach (PlaceCount change in changes)
        {
            int place = change.Place, before = Marking[place], after = before + change.Count;
            Marking[place] = after >= 0 ? after : throw rules[fired].Overflow(place);
            ref PlaceLinks link = ref links[place];
            if (before < link.HighestThreshold | after < link.HighestThreshold)
            {
                evaluations += link.Thresholds.Length >> 2;
                foreach (Threshold arc in link.Thresholds.Of(thresholds))
                {
                    int was = blocks[arc.Transition], now = was + (arc.Sign * ((after >= arc.Tokens ? 1 : 0) - (before >= arc.Tokens ? 1 : 0)));
                    blocks[arc.Transition] = now;
                    if ((was == 0) != (now == 0))
                    {
                        Touch(arc.Transition);
                    }
                }
            }

            if (link.Readers.Length > 0)
            {
                TouchReaders(link.Readers.Of(net.Readers));
            }

            Meter.PlaceChanged(place);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TouchReaders(ReadOnlySpan<int> readers)
    {
        evaluations += readers.Length >> 2;
        foreach (int reader in readers)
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
        (kind == RuleKind.Exponential ? ref staleRates : ref kind == RuleKind.Immediate ? ref staleImmediates : ref staleClocks).Add(transition);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Strength(int transition)
    {
        double strength = summaries[transition].FixedStrength;
        if (strength >= 0 || blocks[transition] != 0)
        {
            return blocks[transition] == 0 ? strength : 0;
        }

        evaluations += rules[transition].Size;
        return rules[transition].StrengthIn(Marking);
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle()
    {
        if (staleImmediates.Count > 0)
        {
            FireImmediates();
        }

        evaluations += (staleRates.Count + staleClocks.Count) >> 2;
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

        Meter.EnterTangible(Marking, Now);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FireImmediates()
    {
        while (true)
        {
            while (staleImmediates.Count > 0)
            {
                int transition = staleImmediates.Pop();
                if ((weights[transition] = Strength(transition)) > 0)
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
                return;
            }

            // A vanishing marking interrupts clocks but starts none, and no rate is read in it.
            foreach (int clock in staleClocks.Items)
            {
                if (clocks.IsRunning(clock) && Strength(clock) == 0)
                {
                    clocks.Interrupt(clock, Now, rules[clock].Transition.Memory);
                }
            }

            Fire(immediates.Count == 1 ? immediates.Items[0] : Choose(immediates.Items));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateClock(int transition)
    {
        double weight = Strength(transition);
        if (clocks.IsRunning(transition))
        {
            if (weight == 0)
            {
                clocks.Interrupt(transition, Now, rules[transition].Transition.Memory);
            }
        }
        else if (weight > 0)
        {
            if (!clocks.TryContinue(transition, Now))
            {
                (weights[transition], priorities[transition]) = (weight, Priority(transition));
                clocks.Start(transition, Now, DrawDelay(transition));
            }

            if (clocks.IsPending(transition))
            {
                Offer(transition);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DrawDelay(int transition)
    {
        Distribution distribution = (distributions[transition] ??= rules[transition].FixedDistribution) ?? rules[transition].DistributionIn(Marking);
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
