namespace SpnToolkit.Data;

/// <summary>
/// A date, a time of day or both, taken apart but not yet read, since 03/04/2025 needs the rest of its column.
/// The framework's parser would guess the order, and fill what is missing from today's date and the machine's time zone.
/// </summary>
internal struct DateText
{
    private int first, second, third, fields, firstDigits, lastDigits, namedMonth;
    private double clockSeconds, zoneSeconds;
    private bool hasClock, hasForeignMonth, mayStartWithTuesday;

    public bool HasZone { get; private set; }

    /// <summary>True for 03.04.2025, which is day first wherever it is written.</summary>
    public bool IsDotted { get; private set; }

    /// <summary>True if the zone is CST, which America and China both use.</summary>
    public bool IsInCst { get; private set; }

    /// <summary>True for a date as the countries with a decimal comma write it.</summary>
    public readonly bool IsContinental => hasForeignMonth || (IsDotted && fields > 1 && firstDigits <= 2);

    public readonly bool IsClockOnly => fields == 0;

    public readonly double ClockHours => clockSeconds / 3600;

    // The next number is then the hour.
    private readonly bool HasWholeDate => fields == 3 || (fields == 2 && namedMonth > 0);

    /// <summary>The moment that <see cref="Hours"/> stands for, or null if it is outside the calendar.</summary>
    public static DateTime? Moment(double hours) =>
        hours is > -1.7e7 and < 7e7 ? DateTime.UnixEpoch.AddSeconds(Math.Round(hours * 3600)) : null;

    public static bool IsDate(string text) =>
        Split(text) is { } date && Enum.GetValues<DateOrder>().Any(order => !double.IsNaN(date.Hours(order)));

    public static DateText? Split(ReadOnlySpan<char> text)
    {
        var date = default(DateText);
        for (int at = 0; at < text.Length;)
        {
            char c = NumberText.Plain(text[at]);
            bool understood = c switch
            {
                >= '0' and <= '9' => date.TakeNumber(text, ref at),
                '+' or '-' when date.hasClock && (date.fields > 1 || c == '+' || text[at - 1] == ' ') => date.TakeOffset(text, ref at),
                '(' when date.HasZone && text[^1] == ')' => (at = text.Length) > 0,
                _ when IsLetter(c) => date.TakeWord(text, ref at),
                _ => date.TakeSeparator(c, ref at),
            };
            if (!understood)
            {
                return null;
            }
        }

        return date.fields > 0 || date.hasClock ? date : null;
    }

    /// <summary>This day at another's time of day.</summary>
    public readonly DateText At(DateText clock) => this with
    {
        clockSeconds = clock.clockSeconds,
        zoneSeconds = clock.HasZone ? clock.zoneSeconds : zoneSeconds,
        HasZone = HasZone || clock.HasZone,
        IsInCst = IsInCst || clock.IsInCst,
    };

    /// <summary>Hours since 1970 (since midnight if there is no date), or NaN if it is no date in that order. An order is ignored where it is plain.</summary>
    public readonly double Hours(DateOrder order)
    {
        if (IsClockOnly)
        {
            return namedMonth == 0 ? (clockSeconds - zoneSeconds) / 3600 : double.NaN;
        }

        (int year, int month, int day) = (mayStartWithTuesday && fields == 3 ? 0 : namedMonth, fields, firstDigits, lastDigits) switch
        {
            ( > 0, 1, 4, _) when first is >= 1900 and < 2200 => (first, namedMonth, 1),
            ( > 0, 2, 4, <= 2) => (first, namedMonth, second),
            ( > 0, 2, <= 2, 2 or 4) => (Century(second), namedMonth, first),
            (0, 2, 4, <= 2) when !IsDotted => (first, second, 1),
            (0, 3, 4, <= 2) => (first, second, third),
            (0, 3, <= 2, 2 or 4) when order == DateOrder.Dmy => (Century(third), second, first),
            (0, 3, <= 2, 2 or 4) when order == DateOrder.Mdy => (Century(third), first, second),
            (0, 3, 2, <= 2) when order == DateOrder.Ymd => (Century(first), second, third),
            _ => (0, 0, 0),
        };
        return year < 1 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month) || clockSeconds > 86_401
            ? double.NaN
            : ((new DateOnly(year, month, day).DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber) * 24.0)
                + ((clockSeconds - zoneSeconds) / 3600);
    }

    private static int Century(int year) => year switch { < 70 => 2000 + year, < 100 => 1900 + year, _ => year };

    private static int Digits(ReadOnlySpan<char> text, ref int at, out long value)
    {
        int start = at;
        for (value = 0; at < text.Length && at - start < 18 && char.IsAsciiDigit(NumberText.Plain(text[at])); at++)
        {
            value = (value * 10) + NumberText.Plain(text[at]) - '0';
        }

        return at - start;
    }

    private static bool Skip(ReadOnlySpan<char> text, ref int at, char c)
    {
        bool found = at + 1 < text.Length && NumberText.Plain(text[at]) == c && char.IsDigit(text[at + 1]);
        at += found ? 1 : 0;
        return found;
    }

    // Latin, Greek and Cyrillic; the signs for year, month and day in East Asia are separators.
    private static bool IsLetter(char c) => c < '\u0530' && (char.IsLetter(c) || Words.IsAccent(c));

    private bool TakeSeparator(char c, ref int at)
    {
        at++;
        IsDotted |= c == '.' && fields == 1;
        return c is ' ' or '/' or '-' or '.' or ',' or '_' or '@' or '\'' or '年' or '月' or '日' or '년' or '월' or '일' && (at > 1 || c == ' ');
    }

    private bool TakeNumber(ReadOnlySpan<char> text, ref int at)
    {
        int digits = Digits(text, ref at, out long value);
        if (fields == 0 && digits is 8 or 12 or 14)
        {
            long clockSize = digits switch { 8 => 1, 12 => 10_000, _ => 1_000_000 };
            int day = (int)(value / clockSize);
            (first, second, third, fields, firstDigits, lastDigits) = (day / 10_000, day / 100 % 100, day % 100, 3, 4, 2);
            return first is >= 1900 and < 2200 && (digits == 8 || TakeCompactClock(value % clockSize, digits - 8));
        }

        if (fields == 3 && digits is 4 or 6)
        {
            return TakeCompactClock(value, digits);
        }

        // Web server logs join the year and the hour with a colon.
        if (!(digits == 4 && fields > 0) && Skip(text, ref at, ':'))
        {
            return TakeClock(text, ref at, value, ':');
        }

        // 10h30 in France, and 10.30 after a date in the north.
        if (digits <= 2 && !hasClock && (Skip(text, ref at, 'h') || (HasWholeDate && !(mayStartWithTuesday && fields == 2) && Skip(text, ref at, '.'))))
        {
            return TakeClock(text, ref at, value, '.');
        }

        Skip(text, ref at, ':');
        lastDigits = digits;
        switch (++fields)
        {
            case 1: (first, firstDigits) = ((int)value, digits); break;
            case 2: second = (int)value; break;
            default: third = (int)value; break;
        }

        return fields <= 3 && digits <= 4;
    }

    private bool TakeCompactClock(long value, int digits)
    {
        value *= digits == 4 ? 100 : 1;
        return SetClock(value / 10_000, value / 100 % 100, value % 100);
    }

    private bool TakeClock(ReadOnlySpan<char> text, ref int at, long hour, char separator)
    {
        long wholeSeconds = 0;
        double fraction = 0;
        Digits(text, ref at, out long minute);
        if (Skip(text, ref at, separator))
        {
            Digits(text, ref at, out wholeSeconds);
            if (Skip(text, ref at, '.') || Skip(text, ref at, ','))
            {
                int places = Digits(text, ref at, out long decimals);
                fraction = decimals / Math.Pow(10, places);
            }
        }

        return SetClock(hour, minute, wholeSeconds + fraction);
    }

    private bool SetClock(double hour, double minute, double seconds)
    {
        bool isFirst = !hasClock;
        (hasClock, clockSeconds) = (true, (hour * 3600) + (minute * 60) + seconds);
        return isFirst && minute < 60 && seconds < 61;
    }

    private bool TakeOffset(ReadOnlySpan<char> text, ref int at)
    {
        int sign = NumberText.Plain(text[at++]) == '-' ? -1 : 1;
        int digits = Digits(text, ref at, out long hours);
        long minutes = 0;
        if (digits == 4)
        {
            (hours, minutes) = Math.DivRem(hours, 100);
        }
        else if (Skip(text, ref at, ':'))
        {
            Digits(text, ref at, out minutes);
        }

        (HasZone, zoneSeconds, IsInCst) = (true, sign * ((hours * 3600.0) + (minutes * 60.0)), false);
        return digits > 0 && hours <= 14 && minutes < 60;
    }

    private bool TakeWord(ReadOnlySpan<char> text, ref int at)
    {
        int start = at;
        while (at < text.Length && (IsLetter(NumberText.Plain(text[at])) || (text[at] == '.' && at > start && hasClock)))
        {
            at++;
        }

        if (text[start..at] is "T")
        {
            return fields > 0;
        }

        string word = Words.Fold(text[start..at]).Replace(".", "", StringComparison.Ordinal);
        if (word is "am" or "pm" && hasClock)
        {
            bool isTwelveHour = clockSeconds < 13 * 3600;
            clockSeconds = (clockSeconds % (12 * 3600)) + (word == "pm" ? 12 * 3600 : 0);
            return isTwelveHour;
        }

        if (CalendarWords.ZoneHours(word) is { } zone)
        {
            (HasZone, zoneSeconds, IsInCst) = (true, HasZone ? zoneSeconds : zone * 3600, !HasZone && word == "cst");
            return hasClock;
        }

        // In French, Spanish and Italian, "mar" at the start is Tuesday if a month follows.
        if ((namedMonth == 0 || mayStartWithTuesday) && CalendarWords.Month(word) is ( > 0 and var month, var isEnglish))
        {
            (mayStartWithTuesday, namedMonth, hasForeignMonth) = (word == "mar" && fields == 0 && namedMonth == 0, month, !isEnglish);
            return true;
        }

        return (CalendarWords.IsFiller(word) && (fields > 0 || hasClock || namedMonth > 0 || word is "le" or "el" or "den")) || CalendarWords.IsWeekday(word);
    }
}
