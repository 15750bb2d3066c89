namespace SpnToolkit.Data;

/// <summary>
/// Finds the rows that sum up others, by their arithmetic. An honest observation can equal a statistic too, so a row is left out only where its label
/// agrees. Without one, the chance of the coincidence decides between an error, a warning and silence.
/// </summary>
internal sealed class SummaryRows
{
    private const int LongestBlock = 12;
    private const double Unusual = 0.05, Unlikely = 1e-3, Incredible = 1e-5;

    private readonly double[] values;
    private readonly RowLabels labels;
    private readonly LabelKind[] kinds;
    private readonly Func<int, SourceLocation> locate;

    /// <param name="values">The value of each row.</param>
    /// <param name="labels">Their labels.</param>
    /// <param name="undated">The rows of a series that have no time, and so are no observations in any case.</param>
    /// <param name="locate">The place of a row.</param>
    /// <exception cref="ModelException">A row is probably a summary, but not surely.</exception>
    public SummaryRows(double[] values, RowLabels labels, ICollection<int> undated, Func<int, SourceLocation> locate)
    {
        (this.values, this.labels, this.locate, kinds) = (values, labels, locate, labels.Kinds());
        foreach (int row in undated.Where(row => kinds[row] < LabelKind.Odd))
        {
            kinds[row] = LabelKind.Odd;
        }

        JudgeLabelled(undated);
        int[] rest = [.. Enumerable.Range(0, values.Length).Where(row => !Found.ContainsKey(row) && !undated.Contains(row))];
        JudgeLastRows(rest);
        JudgeSubtotals([.. rest.Where(row => !Found.ContainsKey(row))]);
    }

    /// <summary>The rows that are summaries, each with the reason.</summary>
    public SortedDictionary<int, string> Found { get; } = [];

    /// <summary>The first row that was kept, though it may be a summary.</summary>
    public Diagnostic? Doubt { get; private set; }

    private bool IsSuspect(int row) => kinds[row] >= LabelKind.Odd;

    private void JudgeLabelled(ICollection<int> undated)
    {
        (int Row, Tally.Match? Match)[] suspects = [.. MatchLabelled()];
        int firstData = Array.FindIndex(kinds, kind => kind < LabelKind.Odd), lastData = Array.FindLastIndex(kinds, kind => kind < LabelKind.Odd);

        // Among many rows without a ticket number, a few will match by chance.
        int trials = suspects.Count(suspect => suspect.Match is { IsTelling: true }) * 2 >= suspects.Length ? 1 : suspects.Count(suspect => suspect.Match is null) + 1;
        foreach ((int row, Tally.Match? match) in suspects)
        {
            bool isAtEdge = row < firstData || row > lastData;
            if (match is not null && (undated.Contains(row) || (kinds[row] == LabelKind.Named ? match.IsTelling || isAtEdge : match.IsTelling && match.Chance * trials <= Unusual)))
            {
                Found[row] = $"it is {match}";
            }
            else if (undated.Contains(row) && kinds[row] == LabelKind.Named)
            {
                Found[row] = "it sums up the others";
            }
        }

        // What stands next to a sure summary needs less proof.
        bool AdjoinsSummary(int row) => Found.ContainsKey(row - 1) || Found.ContainsKey(row + 1);
        foreach ((int row, Tally.Match? match) in suspects.Concat(Enumerable.Reverse(suspects)))
        {
            if (match is not null && AdjoinsSummary(row) && (kinds[row] == LabelKind.Named || row < firstData || row > lastData))
            {
                Found.TryAdd(row, $"it is {match}");
            }
        }

        foreach ((int row, Tally.Match? match) in suspects.Where(suspect => !Found.ContainsKey(suspect.Row) && !undated.Contains(suspect.Row)))
        {
            bool isAtEdge = firstData >= 0 && (row < firstData || row > lastData);
            if (kinds[row] == LabelKind.Named && labels.WordOf(row) is { } word && (word.Statistic <= Statistic.Mean || AdjoinsSummary(row)))
            {
                Report(row, $"by its label, the row '{word.Text}' sums up others and is no observation", isError: row > lastData);
            }
            else if (match is not null && trials <= 3 && (isAtEdge || match.IsTelling))
            {
                Report(row, $"{Equality(row, match)}, and its label is unlike theirs, so it may be a summary", isError: row > lastData);
            }
            else if (isAtEdge && AdjoinsSummary(row))
            {
                Report(row, "this row stands among the rows that sum up the others, so it may be no observation", isError: row > lastData && Found.ContainsKey(row - 1));
            }
        }
    }

    // A label may stand below its group, above it, or anywhere for the whole table.
    private IEnumerable<(int Row, Tally.Match? Match)> MatchLabelled()
    {
        if (!kinds.Any(kind => kind >= LabelKind.Odd))
        {
            yield break;
        }

        Tally all = TallyOf(Enumerable.Range(0, values.Length).Where(row => !IsSuspect(row))), above = new(hasMedian: false), group = new();
        for (int row = 0; row < values.Length; row++)
        {
            Tally.Match? match = null;
            if (IsSuspect(row))
            {
                Tally below = TallyOf(Enumerable.Range(row + 1, values.Length - row - 1).TakeWhile(next => !IsSuspect(next)));

                // The total of a pivot table is whatever statistic the table shows.
                Statistic named = labels.WordOf(row)?.Statistic ?? Statistic.Sum;
                match = new[] { all, group, above, below }
                    .SelectMany(tally => tally.Matches(values[row], isLabelled: true))
                    .Where(candidate => named == Statistic.Sum || candidate.Statistic == named)
                    .MinBy(candidate => candidate.Chance);
                yield return (row, match);
            }
            else
            {
                group = row > 0 && IsSuspect(row - 1) ? new Tally() : group;
                group.Add(values[row]);
            }

            if (match is null || (kinds[row] != LabelKind.Named && match.Chance > Unusual))
            {
                above.Add(values[row]);
            }
        }
    }

    // The least likely block at the end in which each row is another statistic of the rows above the block.
    private void JudgeLastRows(int[] rows)
    {
        int first = Math.Max(2, rows.Length - LongestBlock);
        var above = new Tally(hasMedian: rows.Length <= 100_000);
        Array.ForEach(rows[..Math.Min(first, rows.Length)], row => above.Add(values[row]));
        (int[] Rows, List<Tally.Match> Matches, double Chance) least = ([], [], double.PositiveInfinity);
        for (; first < rows.Length; above.Add(values[rows[first++]]))
        {
            List<Tally.Match> block = [];
            foreach (int row in rows[first..])
            {
                if (above.Matches(values[row], isLabelled: false).Where(match => block.All(other => other.Statistic != match.Statistic)).MinBy(match => match.Chance) is not { } next)
                {
                    break;
                }

                block.Add(next);
            }

            double chance = block.Count == rows.Length - first && (first > 2 || block.Count == 1) ? ChanceOf(rows[first..], block) : 1;
            least = chance < least.Chance ? (rows[first..], block, chance) : least;
        }

        if (least is ([int top, ..] last, [var lead, ..] matches, <= Unusual))
        {
            // One honest sample in a thousand ends on its own mean, but hardly any on its sum.
            bool isProbable = least.Chance <= (IsSetApart(top) || matches.Any(match => match.Statistic == Statistic.Sum) ? Unlikely : Unlikely / 100);
            string others = last.Length > 1 ? $" and is followed by {string.Join(", ", matches.Skip(1).Select(match => $"the {match.Statistic.ToString().ToLowerInvariant()}"))}" : "";
            Report(top, $"{Equality(top, lead)}{others}, so it may be a summary", isError: isProbable && lead.Rows > 2 && (least.Chance <= Incredible || last.All(row => kinds[row] != LabelKind.Regular)));
        }
    }

    private bool IsSetApart(int row) => kinds[row] == LabelKind.SetApart || Found.ContainsKey(row - 1);

    private double ChanceOf(int[] rows, List<Tally.Match> block) => !IsSetApart(rows[0]) && !block.Any(match => match.IsTelling) ? 1 : block.Aggregate(
        rows.Any(row => kinds[row] == LabelKind.Regular) ? 100 : Found.ContainsKey(rows[0] - 1) ? 0.003 : IsSetApart(rows[0]) ? 0.1 : 1, (product, match) => product * match.Chance);

    // Sums without a label: of the rows since the last such sum, or of all the other rows, as in a table that was sorted with its total.
    private void JudgeSubtotals(int[] rows)
    {
        double total = rows.Sum(row => values[row]), chance = 5;
        var group = new Tally(hasMedian: false);
        (int Row, Tally.Match Match)? first = null;
        bool hasLookedAtAll = false;
        foreach (int row in rows)
        {
            Tally.Match? match = group.AsSum(values[row]) is { } sum && (sum.Rows > 2 || sum.Chance <= 0.01) ? sum : null;
            if (match is null && !hasLookedAtAll && rows.Length > 3 && Math.Abs(total - (2 * values[row])) < 0.02 * Math.Abs(values[row]))
            {
                (match, hasLookedAtAll) = (TallyOf(rows.Where(other => other != row)).AsSum(values[row]), true);
            }

            if (match is null)
            {
                group.Add(values[row]);
                continue;
            }

            chance *= Math.Min(1, match.Chance * kinds[row] switch { LabelKind.Regular => 100, LabelKind.Neutral => 1, _ => 0.1 });
            first ??= (row, match);
            group = new Tally(hasMedian: false);
        }

        if (first is { } found && chance <= Unusual)
        {
            Report(found.Row, $"{Equality(found.Row, found.Match)}, so it may be a summary", isError: chance <= (kinds[found.Row] == LabelKind.Regular || found.Match.Rows == 2 ? Incredible : Unlikely));
        }
    }

    private Tally TallyOf(IEnumerable<int> rows)
    {
        var tally = new Tally();
        foreach (int row in rows)
        {
            tally.Add(values[row]);
        }

        return tally;
    }

    private string Equality(int row, Tally.Match match) => $"the value {Numbers.Short(values[row], 15)} in this row is {match}";

    private void Report(int row, string cause, bool isError)
    {
        var diagnostic = new Diagnostic(isError ? cause : $"{cause}, but it is kept", locate(row), IsWarning: !isError)
        {
            Remedies = [Remedy.Edit("delete it if it is a summary"), Remedy.Set(nameof(CsvOptions.KeepRows), purpose: "if it is an observation")],
        };
        Doubt = isError ? throw new ModelException([diagnostic]) : Doubt ?? diagnostic;
    }
}
