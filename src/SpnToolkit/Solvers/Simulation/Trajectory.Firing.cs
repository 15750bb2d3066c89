using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;

namespace SpnToolkit.Solvers.Simulation;

// What a firing does to the marking, and the marking to the transitions.
internal sealed partial class Trajectory
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fire(int transition)
    {
        FiringRule rule = rules[transition];
        if (++Firings % FiringsBetweenChecks == 0)
        {
            check();
            TimeLock.Check(net, Marking, rule, Firings - firingsWhenTimeMoved, FiringsBetweenChecks);
        }

        Fired[transition]++;
        Meter.BeforeFiring(transition, Marking);
        if (rule.VaryingArcs > 0)
        {
            rule.ReadVaryingChanges(Marking, varyingChanges);
            evaluations += 2 * rule.VaryingArcs;
        }

        Apply(rule, rule.FixedChanges);
        if (rule.VaryingArcs > 0)
        {
            Apply(rule, varyingChanges.AsSpan(0, rule.VaryingArcs));
        }

        foreach (int clock in rule.Resets)
        {
            clocks.Discard(clock);
            staleClocks.Add(clock);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(FiringRule rule, ReadOnlySpan<PlaceCount> changes)
    {
        foreach ((int place, int change) in changes)
        {
            int before = Marking[place], after = before + change;
            Marking[place] = after >= 0 ? after : throw rule.Overflow(place);
            ref PlaceLinks link = ref links[place];
            if (Math.Min(before, after) < link.HighestThreshold)
            {
                evaluations += link.Thresholds.Length >> 1;
                foreach ((int transition, int tokens, int sign) in link.Thresholds)
                {
                    int was = blocks[transition], now = was + (sign * ((after >= tokens ? 1 : 0) - (before >= tokens ? 1 : 0)));
                    blocks[transition] = now;
                    if ((was == 0) != (now == 0))
                    {
                        Touch(transition);
                    }
                }
            }

            foreach (int reader in link.Readers)
            {
                evaluations++;
                if (blocks[reader] == 0)
                {
                    Touch(reader);
                }
            }

            Meter.PlaceChanged(place);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Touch(int transition)
    {
        RuleKind kind = rules[transition].Kind;
        (kind == RuleKind.Exponential ? ref staleRates : ref kind == RuleKind.Immediate ? ref staleImmediates : ref staleClocks).Add(transition);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Strength(int transition)
    {
        FiringRule rule = rules[transition];
        return blocks[transition] != 0 ? 0 : rule.FixedStrength >= 0 ? rule.FixedStrength : rule.StrengthIn(Marking);
    }

    /// <summary>Fires immediates until the marking is tangible, and brings rates, clocks and rewards up to date with it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle()
    {
        if (staleImmediates.Count > 0)
        {
            FireImmediates();
        }

        while (staleRates.Count > 0)
        {
            int transition = staleRates.Pop();
            double rate = Strength(transition);
            Offered[transition] |= rate > 0;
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
                    priorities[transition] = rules[transition].PriorityIn(Marking);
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
        FiringRule rule = rules[transition];
        double weight = Strength(transition);
        if (clocks.IsRunning(transition))
        {
            if (weight == 0)
            {
                clocks.Interrupt(transition, Now, rule.Transition.Memory);
            }
        }
        else if (weight > 0)
        {
            if (!clocks.TryContinue(transition, Now))
            {
                (weights[transition], priorities[transition]) = (weight, rule.PriorityIn(Marking));
                clocks.Start(transition, Now, DrawDelay(rule));
            }

            Offered[transition] |= clocks.IsPending(transition);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DrawDelay(FiringRule rule)
    {
        Distribution distribution = rule.DistributionIn(Marking);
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
        return delay >= 0 ? delay : throw rule.Fault(Marking, "delay", delay, "at least 0");
    }
}
