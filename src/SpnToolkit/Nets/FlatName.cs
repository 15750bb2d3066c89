namespace SpnToolkit.Nets;

/// <summary>The names in a net, such as <c>rack[0].server[2].up</c>.</summary>
internal static class FlatName
{
    /// <summary>Whether a pattern is the name with none, some or all of the last indices of each step left out, as <c>rack[0].server.up</c> is.</summary>
    public static bool Matches(ReadOnlySpan<char> pattern, ReadOnlySpan<char> name)
    {
        while (true)
        {
            (int wanted, int found) = (pattern.IndexOf('.'), name.IndexOf('.'));
            ReadOnlySpan<char> start = wanted < 0 ? pattern : pattern[..wanted], step = found < 0 ? name : name[..found];
            if (!step.StartsWith(start) || (step.Length > start.Length && step[start.Length] != '['))
            {
                return false;
            }

            if (wanted < 0 || found < 0)
            {
                return wanted == found;
            }

            pattern = pattern[(wanted + 1)..];
            name = name[(found + 1)..];
        }
    }
}
