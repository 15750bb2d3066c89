using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>One outcome of a firing.</summary>
/// <param name="Weight">Its rate, or for a clock its probability.</param>
/// <param name="Target">Where it leads.</param>
/// <param name="Sources">For each clock of the target, the slot that it comes from; -1 if it is fresh.</param>
internal readonly record struct Move(double Weight, Arrangement Target, int[] Sources);

/// <summary>
/// A state but for its ages: a marking, and the order in which its fixed delays come within a tick, like the order of fractional parts in a region
/// of a timed automaton (Alur and Dill, 1994). Clocks of equal rank descend from one instant through fixed delays alone, and only they can tie.
/// </summary>
internal sealed class Arrangement(int id, int marking, Clock[] clocks, int running, ValueList<int> ranks)
{
    public const int NoRank = -1;

    /// <summary>The place in <see cref="Ranks"/> of the present moment.</summary>
    public const int NowPlace = 0;

    /// <summary>The place of time 0, and so of the moments at which measures are read.</summary>
    public const int OriginPlace = 1;

    /// <summary>The clocks come next, and after them, for each clock, the firing that held it.</summary>
    public const int FirstClockPlace = 2;

    public int Id => id;

    public int Marking => marking;

    /// <summary>The clock in each slot: the running ones, then the held ones.</summary>
    public Clock[] Clocks => clocks;

    public int Running => running;

    public ValueList<int> Ranks => ranks;

    public int Now => ranks[NowPlace];

    public int Origin => ranks[OriginPlace];

    // What Arrangements has worked out so far.
    public Move[]?[] Moves { get; } = new Move[(2 * running) + 1][];

    public Arrangement? BeforeTick { get; set; }

    public Arrangement? AfterTick { get; set; }

    public int RankOf(int slot) => ranks[FirstClockPlace + slot];

    public int HolderOf(int slot) => ranks[FirstClockPlace + clocks.Length + slot];

    public int SlotOf(int transition) => Array.FindIndex(clocks, clock => clock.Transition == transition);
}
