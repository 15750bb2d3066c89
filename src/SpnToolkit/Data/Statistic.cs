namespace SpnToolkit.Data;

/// <summary>What a summary row can state about the other rows. The first three seldom equal an observation by chance.</summary>
internal enum Statistic
{
    Sum,
    Mean,
    Deviation,
    Count,
    Minimum,
    Maximum,
    Median,
}

/// <summary>The labels of summary rows in several languages. They only add weight to the arithmetic, which needs no language.</summary>
internal static class StatisticWords
{
    private static readonly Dictionary<string, Statistic> Known = new (Statistic Statistic, string Words)[]
    {
        (Statistic.Sum, "total totals grandtotal subtotal sum overall summe gesamt gesamtsumme gesamtergebnis zwischensumme teilergebnis ergebnis insgesamt somme totalgénéral soustotal totaux "
            + "suma totalgeneral totale somma soma totaal eindtotaal summa totalt ialt yhteensä razem celkem součet összesen toplam итого итог всего сумма разом σύνολο σ 合计 总计 小计 合計 総計 小計 합계"),
        (Statistic.Mean, "average avg mean mittelwert durchschnitt moyenne promedio gemiddelde medelvärde gennemsnit gjennomsnitt keskiarvo średnia průměr átlag ortalama среднее 平均 平均值 평균"),
        (Statistic.Deviation, "std stdev stddev standarddeviation variance stabw standardabweichung varianz écarttype"),
        (Statistic.Count, "count anzahl nombre recuento conteggio aantal antal liczba počet количество 计数 件数"),
        (Statistic.Minimum, "min minimum mínimo минимум 最小 最小值"),
        (Statistic.Maximum, "max maximum máximo massimo максимум 最大 最大值"),
        (Statistic.Median, "median médiane mediana mediaan медиана 中位数"),
    }.SelectMany(entry => Words.Set(entry.Words).Select(word => KeyValuePair.Create(word, entry.Statistic))).ToDictionary();

    /// <summary>The statistic that a label names, and whether the label is no more than that: <c>Total:</c> is, and <c>Week 1 total</c> is not.</summary>
    public static (Statistic Statistic, bool IsWhole)? In(string label)
    {
        if (label.Length is 0 or > 40 || (char.IsAsciiDigit(label[0]) && label[^1] is (>= '0' and <= '9') or 'Z'))
        {
            return null;
        }

        string[] words = [.. Words.In(label)];
        if (Known.TryGetValue(string.Concat(words), out Statistic named))
        {
            return (named, !label.Any(char.IsDigit));
        }

        return words.FirstOrDefault(Known.ContainsKey) is { } word ? (Known[word], false) : null;
    }
}
