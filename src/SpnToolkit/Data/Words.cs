namespace SpnToolkit.Data;

/// <summary>Lists of words in several languages. They are written out, since the tool runs without the system's culture data.</summary>
internal static class Words
{
    private const string Accented = "àáâãäåăąçćčďèéêëěęğìíîïıİłñńňòóôõöőøřśšşșťţțùúûüůűýźżžάέήίόύώϊΐё";
    private const string Bare = "aaaaaaaacccdeeeeeegiiiiiilnnnooooooorsssstttuuuuuuyzzzαεηιουωιιе";

    /// <summary>A word in lower case without its accents, as the lists hold it.</summary>
    public static string Fold(ReadOnlySpan<char> word)
    {
        Span<char> folded = word.Length <= 64 ? stackalloc char[word.Length] : new char[word.Length];
        int length = 0;
        foreach (char written in word)
        {
            char c = char.ToLowerInvariant(NumberText.Plain(written));
            if (!IsAccent(c))
            {
                folded[length++] = c >= '\u0080' && Accented.IndexOf(c, StringComparison.Ordinal) is >= 0 and int at ? Bare[at] : c;
            }
        }

        return new string(folded[..length]);
    }

    /// <summary>True for an accent that is written as a character of its own.</summary>
    public static bool IsAccent(char c) => c is >= '\u0300' and <= '\u036F';

    /// <summary>The runs of letters in a text, folded.</summary>
    public static IEnumerable<string> In(string text)
    {
        for (int start = 0, end = 0; end <= text.Length; end++)
        {
            if (end == text.Length || !(char.IsLetter(text[end]) || IsAccent(text[end])))
            {
                if (end > start)
                {
                    yield return Fold(text.AsSpan(start, end - start));
                }

                start = end + 1;
            }
        }
    }

    public static HashSet<string> Set(string words) => [.. words.Split(' ').Select(word => Fold(word))];
}
