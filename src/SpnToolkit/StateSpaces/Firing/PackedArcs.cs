using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>Compares several places of one word with constants at once: a field carries exactly when it has reached its threshold.</summary>
internal readonly record struct WordTest(int Word, ulong Add, ulong Carries, ulong Expected)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Passes(ReadOnlySpan<ulong> words) => ((words[Word] + Add) & Carries) == Expected;
}

/// <summary>Changes several places of one word by constants at once; a carry shows that one has outgrown its field.</summary>
internal readonly record struct WordChange(int Word, ulong Add, ulong Carries);

/// <summary>Collects a transition's arcs of constant multiplicity into operations on whole words.</summary>
internal sealed class PackedArcs(MarkingLayout layout)
{
    private readonly List<WordTest> tests = [];
    private readonly List<WordChange> changes = [];

    /// <summary>They all pass where the arcs allow the transition.</summary>
    public WordTest[] Tests => [.. tests];

    public WordChange[] Changes => [.. changes];

    /// <summary>Requires that the place has, or has not, reached a count of at least 1.</summary>
    public void Require(int place, int count, bool isReached)
    {
        MarkingLayout.Field field = layout[place];
        int index = tests.Count - 1;
        while (index >= 0 && (tests[index].Word != field.Word || (tests[index].Carries & field.Carry) != 0))
        {
            index--;
        }

        if (index < 0)
        {
            index = tests.Count;
            tests.Add(new WordTest(field.Word, 0, 0, 0));
        }

        ulong add = count > field.Most ? 0 : field.Carry - ((ulong)count << field.Shift);
        WordTest test = tests[index];
        tests[index] = new WordTest(field.Word, test.Add | add, test.Carries | field.Carry, test.Expected | (isReached ? field.Carry : 0));
    }

    /// <summary>Adds to a place, unless the step is so large that its carry could be missed.</summary>
    public bool TryChange(int place, int step)
    {
        MarkingLayout.Field field = layout[place];
        if (step > field.Most)
        {
            return false;
        }

        if (changes.Count == 0 || changes[^1].Word != field.Word)
        {
            changes.Add(new WordChange(field.Word, 0, 0));
        }

        changes[^1] = new WordChange(field.Word, changes[^1].Add + (ulong)((long)step << field.Shift), changes[^1].Carries | field.Carry);
        return true;
    }
}
