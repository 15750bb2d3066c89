namespace SpnToolkit.Data;

/// <summary>The words of dates in the common European languages. Each method takes a word as <see cref="Words.Fold"/> gives it.</summary>
internal static class CalendarWords
{
    // English comes first. A slash parts the forms of one month.
    private static readonly string[] Languages =
    [
        "january february march april may june july august september october november december",
        "januar/jänner februar/feber märz/maerz/mrz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
        "gener febrer març abril maig juny juliol agost setembre octubre novembre desembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
        "januari februari maart/mrt april mei juni juli augustus september oktober november december",
        "januari februari mars/marts april maj juni juli augusti september oktober november desember",
        "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta syyskuuta lokakuuta marraskuuta joulukuuta",
        "styczeń/stycznia luty/lutego marzec/marca kwiecień/kwietnia maja czerwiec/czerwca lipiec/lipca sierpień/sierpnia wrzesień/września października listopada grudzień/grudnia",
        "leden/ledna února březen/března duben/dubna květen/května červen/června/čvn červenec/července/čvc srpen/srpna září říjen/října listopadu prosinec/prosince",
        "január február március április május június július augusztus szeptember október november december",
        "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
        "январь/января февраль/февраля марта апрель/апреля май/мая июнь/июня июль/июля августа сентябрь/сентября октябрь/октября ноябрь/ноября декабрь/декабря",
        "січень/січня лютий/лютого березень/березня квітень/квітня травень/травня червень/червня липень/липня серпень/серпня вересень/вересня жовтень/жовтня листопада грудень/грудня",
        "ιανουαρίου φεβρουαρίου μαρτίου απριλίου μαΐου ιουνίου ιουλίου αυγούστου σεπτεμβρίου οκτωβρίου νοεμβρίου δεκεμβρίου",
    ];

    private static readonly Dictionary<string, (int Month, bool IsEnglish)> Months = IndexMonths();

    private static readonly HashSet<string> Weekdays = [.. Words.Set(
        "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag "
        + "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo "
        + "lunedì martedì mercoledì giovedì venerdì sabato domenica segunda terça quarta quinta sexta feira "
        + "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag måndag tisdag tirsdag onsdag torsdag fredag lördag söndag "
        + "poniedziałek wtorek środa czwartek piątek sobota niedziela понедельник вторник среда четверг пятница суббота воскресенье")
        .SelectMany(name => Beginnings(name, 2))];

    private static readonly HashSet<string> Fillers = Words.Set("st nd rd th of at de del d er º à às a las la le el alle ore um uhr den om uur kl klo r roku godz г года р в");

    /// <summary>The month, from 1, that a name or its first three or more letters stand for; 0 if none does or several do.</summary>
    public static (int Month, bool IsEnglish) Month(string word) => Months.GetValueOrDefault(word);

    public static bool IsWeekday(string word) => Weekdays.Contains(word);

    /// <summary>True for a word that only joins the parts of a date, as in <c>12 de marzo de 2025</c>.</summary>
    public static bool IsFiller(string word) => Fillers.Contains(word);

    /// <summary>The hours that a zone is ahead of UTC. CST is taken as Chicago's.</summary>
    public static int? ZoneHours(string word) => word switch
    {
        "z" or "utc" or "gmt" or "wet" => 0,
        "cet" or "mez" or "bst" or "west" => 1,
        "cest" or "mesz" or "eet" => 2,
        "eest" or "msk" => 3,
        "jst" or "kst" => 9,
        "edt" => -4,
        "est" or "cdt" => -5,
        "cst" or "mdt" => -6,
        "mst" or "pdt" => -7,
        "pst" => -8,
        _ => null,
    };

    private static IEnumerable<string> Beginnings(string name, int shortest) => Enumerable.Range(shortest, name.Length - shortest + 1).Select(length => name[..length]);

    // English has the last word, then a whole name: "mar" is not the Finnish November, and the Czech June is not the start of July.
    private static Dictionary<string, (int Month, bool IsEnglish)> IndexMonths()
    {
        Dictionary<string, (int Month, bool IsEnglish)> months = [];
        (string Name, int Month, bool IsEnglish)[] names = [.. Languages.SelectMany((line, language) => line.Split(' ')
            .SelectMany((forms, month) => forms.Split('/').Select(name => (Words.Fold(name), month + 1, language == 0))))];
        foreach ((string name, int month, bool isEnglish) in names)
        {
            foreach (string start in Beginnings(name, 3))
            {
                months[start] = !months.TryGetValue(start, out (int Month, bool IsEnglish) known) ? (month, isEnglish) : known.IsEnglish || known.Month == month ? known : default;
            }
        }

        foreach ((string name, int month, _) in names.Where(entry => months[entry.Name].Month == 0))
        {
            months[name] = (month, false);
        }

        return months;
    }
}
