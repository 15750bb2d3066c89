using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Rules out symmetry in most nets that have none, by a few rounds of colour refinement over the arcs and the constant rates. It is
/// plain loops over arrays, since every solve runs it and compiling more would show in the time of a small one.
/// </summary>
internal static class LikenessScreen
{
    private const int Rounds = 4;

    public static bool MayHaveLikeParts(Net net)
    {
        ulong[] places = new ulong[net.Places.Count], transitions = new ulong[net.Transitions.Count];
        bool[] isFed = new bool[places.Length];
        for (int index = 0; index < transitions.Length; index++)
        {
            transitions[index] = ColourOf(net.Transitions[index].Timing);
            foreach (Arc arc in net.Transitions[index].Outputs)
            {
                isFed[arc.Place] = true;
            }
        }

        for (int round = 0; round < Rounds; round++)
        {
            if (!HasTwins(transitions))
            {
                return false;
            }

            for (int index = 0; index < transitions.Length; index++)
            {
                if (!MayOnlyStart(net.Transitions[index], isFed))
                {
                    Exchange(net.Transitions[index], transitions[index], places, toPlaces: true);
                }
            }

            for (int index = 0; index < transitions.Length; index++)
            {
                transitions[index] += Exchange(net.Transitions[index], 0, places, toPlaces: false);
            }
        }

        return HasTwins(transitions) && HasTwins(places);
    }

    private static ulong ColourOf(TransitionTiming timing) => timing switch
    {
        GeneralTiming { Arguments: [NumberArgument first, ..] } => Term.Mix(1, ColourOf(first.Value)),
        ImmediateTiming immediate => Term.Mix(ColourOf(immediate.Priority), ColourOf(immediate.Weight)),
        _ => ColourOf(timing.Strength),
    };

    private static ulong ColourOf(Expr expr) => Term.Mix(2, expr.Fold() is Constant constant ? BitConverter.DoubleToUInt64Bits(constant.Value) : 1);

    // An immediate that puts the first token on a ring does not make that station unlike the others.
    private static bool MayOnlyStart(Transition transition, bool[] isFed)
    {
        bool takesFromSource = false;
        foreach (Arc arc in transition.Inputs)
        {
            takesFromSource |= !isFed[arc.Place];
        }

        return takesFromSource && transition.Timing is ImmediateTiming;
    }

    // Adds a transition's colour to its places, or gives the sum of theirs.
    private static ulong Exchange(Transition transition, ulong colour, ulong[] places, bool toPlaces)
    {
        ulong sum = 0;
        for (ulong kind = 0; kind < 3; kind++)
        {
            foreach (Arc arc in kind == 0 ? transition.Inputs : kind == 1 ? transition.Outputs : transition.Inhibitors)
            {
                ulong label = ColourOf(arc.Multiplicity) + kind;
                sum += Term.Mix(label, places[arc.Place]);
                places[arc.Place] += toPlaces ? Term.Mix(label, colour) : 0;
            }
        }

        return sum;
    }

    private static bool HasTwins(ulong[] colours)
    {
        ulong[] table = new ulong[(2 * colours.Length) + 1];
        foreach (ulong colour in colours)
        {
            int slot = (int)(colour % (ulong)table.Length);
            for (; table[slot] != 0; slot = (slot + 1) % table.Length)
            {
                if (table[slot] == (colour | 1))
                {
                    return true;
                }
            }

            table[slot] = colour | 1;
        }

        return false;
    }
}
