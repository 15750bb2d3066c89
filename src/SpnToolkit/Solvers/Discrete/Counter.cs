using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>The three chances that a clock has to fire at each tick, in their order.</summary>
internal enum Turn
{
    /// <summary>A delay that ended in the step before the tick.</summary>
    Early,

    /// <summary>A delay that is a whole number of steps.</summary>
    Exact,

    /// <summary>A delay that ends in the step after the tick.</summary>
    Late,

    /// <summary>No turn is left at this age.</summary>
    None,
}

/// <summary>A clock as one integer: eight times its age in steps, plus the number of turns that it has still to take. Negative values are marks.</summary>
internal static class Counter
{
    /// <summary>Age 0, with the exact and the late turn to come.</summary>
    public const int Fresh = 2;

    /// <summary>It has run out in its early turn, and waits only for others of the same turn.</summary>
    public const int DueEarly = -1;

    public const int DueExact = -2;

    public const int DueLate = -3;

    /// <summary>Between two ticks: whatever it was at the first.</summary>
    public const int Kept = -4;

    /// <summary>Between two ticks: one step older than at the first.</summary>
    public const int KeptAndAged = -5;

    /// <summary>The greatest age that fits.</summary>
    public const int Oldest = (1 << 28) - 2;

    public static int Age(int counter) => counter >> 3;

    public static int TurnsLeft(int counter) => counter & 7;

    public static int Resting(int age) => age << 3;

    public static int Due(Turn turn) => -1 - (int)turn;

    /// <summary>The number of its next turn, counting three for each age.</summary>
    public static int NextTurnNumber(int counter) => (3 * (Age(counter) + 1)) - TurnsLeft(counter);

    /// <summary>A turn that was missed at an earlier age is made up with the early ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Turn NextTurn(int counter) => counter >= 0 ? (Turn)Math.Max(0, 3 - TurnsLeft(counter)) : counter >= DueLate ? (Turn)(-1 - counter) : Turn.None;

    /// <summary>One step later. A clock that is already a whole age behind with its turns stands still.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Aged(int counter) => counter >= 0 ? (TurnsLeft(counter) <= 3 ? counter + 8 + 3 : counter) : counter switch
    {
        Kept => KeptAndAged,
        DueLate => DueEarly,
        _ => counter,
    };
}

/// <summary>The counters of a marking's clocks: the running ones, then the held ones.</summary>
[InlineArray(Capacity)]
internal struct Counters
{
    public const int Capacity = 16;

    private int first;
}

/// <summary>A state of the discrete chain.</summary>
internal struct AgedState
{
    public Arrangement Arrangement;
    public Counters Counters;
}
