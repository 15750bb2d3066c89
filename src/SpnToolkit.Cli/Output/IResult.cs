using System.Text.Json;

namespace SpnToolkit.Cli.Output;

/// <summary>What a command found, in each of the three formats.</summary>
internal interface IResult
{
    /// <summary>For people: only the digits that the errors support.</summary>
    void WriteTable(TextWriter writer);

    /// <summary>Writes the members of the top object.</summary>
    void WriteJson(Utf8JsonWriter json);

    /// <summary>The header, then the rows; see <see cref="CsvText.Row"/>.</summary>
    IEnumerable<object?[]> CsvRows();
}
