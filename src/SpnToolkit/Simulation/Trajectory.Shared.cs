namespace SpnToolkit.Simulation;

// What keeps a firing cheap in a net of many parts: the values that they share, and the groups of RuleGroups, whose indices follow the transitions'.
internal sealed partial class Trajectory
{
    private readonly SumTree[] members = [.. net.Groups.Select(group => new SumTree(group.Length))];
    private readonly List<int> changedEntries = [];
    private readonly PriorityQueue<int, int> pendingValues = new();

    private void UpdateSharedValues(FiringRule fired)
    {
        changedEntries.Clear();
        foreach (PlaceCount change in fired.FixedChanges)
        {
            changedEntries.Add(change.Place);
        }

        foreach (PlaceCount change in varyingChanges.AsSpan(0, fired.VaryingArcs))
        {
            changedEntries.Add(change.Place);
        }

        int places = changedEntries.Count;
        net.Shared.Update(Marking, changedEntries, pendingValues);
        for (int i = places; i < changedEntries.Count; i++)
        {
            evaluations += 16;
            Slice readers = links[changedEntries[i]].Readers;
            TouchReaders(readers.Start, readers.Length);
            Meter.PlaceChanged(changedEntries[i]);
        }
    }

    private void UpdateMember(int transition)
    {
        (int group, int position) = net.Memberships[transition];
        double strength = Strength(transition);
        members[group].Set(position, strength);
        Touch(rules.Length + group);
        if (strength > 0)
        {
            Offer(transition);
        }
    }

    private double GroupStrength(int index)
    {
        int group = index - rules.Length;
        double strength;
        try
        {
            strength = members[group].Total > 0 ? parts[index].StrengthIn(Marking) * members[group].Total : 0;
        }
        catch (ModelException)
        {
            strength = double.NaN;
        }

        // The whole rule of a member words the fault.
        FiringRule? member = double.IsFinite(strength) ? null : rules[net.Groups[group][members[group].Draw(0)]];
        return member is null ? strength : throw member.Fault(Marking, "rate or weight", member.StrengthIn(Marking), "small enough to add up");
    }

    private int DrawMember(int index)
    {
        SumTree strengths = members[index - rules.Length];
        int position = strengths.Draw(random.NextDouble());
        if (strengths[position] < strengths.Total && summaries[index].Kind == RuleKind.Immediate)
        {
            ChanceActsFrom(Now.High * (1 - Instant.Rounding));
            Offer(index);
        }

        return net.Groups[index - rules.Length][position];
    }
}
