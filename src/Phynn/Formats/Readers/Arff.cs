using System.Globalization;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>
/// Weka's ARFF: a table whose columns are declared by "@attribute". A row in braces is sparse. A relational attribute
/// holds a small table in each cell, which is a series.
/// </summary>
internal sealed class Arff : IReader
{
    private readonly DeclaredText text;
    private readonly List<Field> fields;

    private Arff(DeclaredText text)
    {
        this.text = text;
        fields = Declarations(isInner: false);
    }

    private enum Kind
    {
        Number,
        Nominal,
        Text,
        Relational,
    }

    public static bool Matches(DataFile file) => DeclaredText.FirstKeyword(file) is "@relation" or "@attribute";

    public static Source Open(DataFile file, Reading reading)
    {
        using var text = new DeclaredText(file, reading);
        var part = new Arff(text).Read(reading);
        return new Source("ARFF", () => part);
    }

    private List<Field> Declarations(bool isInner)
    {
        List<Field> declared = [];
        while (text.NextDeclaration() is var (keyword, value))
        {
            if (keyword == "@end" && isInner)
            {
                return declared;
            }

            declared.AddRange(keyword == "@attribute" ? [Declare(new ArffCells(value, text), isInner)] : []);
        }

        return isInner || declared.Count == 0
            ? throw text.Fault($"'@data' comes before {(isInner ? "'@end'" : "any '@attribute'")}. Add that line.")
            : declared;
    }

    private Field Declare(ArffCells cells, bool isInner)
    {
        var name = cells.Next() ?? throw text.Fault("this attribute has no name. Give it one.");
        if (cells.Skip('{'))
        {
            return new Field(name, Kind.Nominal) { Values = cells.Words() };
        }

        return cells.Next()?.ToLowerInvariant() switch
        {
            "numeric" or "real" or "integer" => new Field(name, Kind.Number),
            "string" or "date" when !isInner => new Field(name, Kind.Text),
            "relational" when !isInner => new Field(name, Kind.Relational) { Inner = Declarations(isInner: true) },
            var type => throw text.Fault(
                $"the type of {Quoted.Text(name)}, {Quoted.Text(type ?? "")}, is not read here. "
                + (isInner ? "Make it numeric." : "Make it numeric, nominal, string or date.")),
        };
    }

    private Part Read(Reading reading)
    {
        var flat = fields.FindAll(field => field.Inner is null);
        var relations = fields.FindAll(field => field.Inner is not null);
        if (relations.Count > 1)
        {
            throw text.Fault("only one relational attribute is read. Put all the channels in one.");
        }

        var table = flat.Count == 0 ? null : new TableBuilder(text.Path, flat.ConvertAll(field => field.Name));
        SeriesLines? series = null;
        var (rows, given, isWeighted) = (0, 0L, false);
        while (text.Next() is { } line)
        {
            var cells = new ArffCells(line, text);
            var words = Row(cells, fields, ref given);
            SparseMatrix.RequireFilled((++rows, fields.Count), given, text.Path);
            isWeighted |= cells.Skip('{');
            table?.Locate(table.AddRows(1), text.Line);
            var column = 0;
            foreach (var (field, word) in fields.Zip(words))
            {
                if (field.Inner is null)
                {
                    Set(table!, rows - 1, column++, field, word);
                }
                else
                {
                    AddSeries(ref series, field.Inner, word ?? "");
                }
            }
        }

        if (isWeighted)
        {
            reading.Note(text.Path, "the weights of its rows were not used.");
        }

        var others = table is null ? null : table.ToTable() with { LineWord = "line" };
        return relations.Count == 0
            ? new Part(text.Path) { Table = others }
            : SeriesLabels.Choose((series ?? new SeriesLines(text)).ToTable(), others, reading);
    }

    // A sparse row has "index value" for each value that is not zero. The others are null here.
    private string?[] Row(ArffCells cells, List<Field> declared, ref long given)
    {
        var isSparse = cells.Skip('{');
        var words = cells.Words();
        given += words.Count;
        if (!isSparse)
        {
            return words.Count == declared.Count ? [.. words] : throw text.Fault(
                $"it has {Quoted.Count(words.Count, "value")} for {Quoted.Count(declared.Count, "attribute")}. "
                + "Correct it, or copy the file again if it is cut short.");
        }

        if (!cells.Skip('}') || words.Count % 2 != 0)
        {
            throw text.Fault("it is not of the form {index value, ...}. Correct it, or copy the file again.");
        }

        cells.Skip(',');
        var row = new string?[declared.Count];
        foreach (var pair in words.Chunk(2))
        {
            var isIndex = uint.TryParse(pair[0], CultureInfo.InvariantCulture, out var index) && index < row.Length;
            row[index] = isIndex
                ? pair[1]
                : throw text.Fault($"{Quoted.Text(pair[0])} is no index from 0 to {row.Length - 1}. Correct it.");
        }

        return row;
    }

    private void Set(TableBuilder table, int row, int column, Field field, string? word)
    {
        // Zero, to a nominal attribute, is its first value.
        word ??= field.Values is [var first, ..] ? first : field.Kind == Kind.Number ? "0" : "";
        if (field.Kind == Kind.Number)
        {
            table.Set(row, column, text.Number(word));
        }
        else if (field.Kind == Kind.Nominal && word.Length > 0 && !field.Has(word))
        {
            throw text.Fault(
                $"{Quoted.Text(word)} is not among the values of {Quoted.Text(field.Name)}, "
                + $"{Quoted.List(field.Values!)}. Correct it, or copy the file again if it is cut short.");
        }
        else if (field.Values is { Count: > 2 and <= 10 })
        {
            // As words, numbers are categories. Two need no more than one feature, and many would pass for quantities.
            table.Set(row, column, word);
        }
        else
        {
            table.Parse(row, column, word);
        }
    }

    // The archives of series write a row for each channel, under attributes that only number the steps.
    private void AddSeries(ref SeriesLines? series, List<Field> inner, string cell)
    {
        var given = 0L;
        List<double[]> rows = [];
        foreach (var line in cell.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            var words = Row(new ArffCells(line, text), inner, ref given);
            rows.Add(Array.ConvertAll(words, word => text.Number(word ?? "0")));
            SparseMatrix.RequireFilled((rows.Count, inner.Count), given, text.Path);
        }

        if (rows.Count == 0 || inner.Count == 0)
        {
            throw text.Fault("its series has no values. Remove the line.");
        }

        var areSteps = inner.Count > Math.Min(rows.Count, 3)
            && inner.DistinctBy(field => field.Name.TrimEnd("0123456789".ToCharArray())).Count() == 1;
        series ??= new SeriesLines(text, areSteps ? null : inner.ConvertAll(field => field.Name));
        series.Add(series.IsNamed ? [.. inner.Select((_, j) => rows.Select(row => row[j]).ToArray())] : rows);
    }

    private sealed record Field(string Name, Kind Kind)
    {
        private HashSet<string>? known;

        public List<string>? Values { get; init; }

        public List<Field>? Inner { get; init; }

        public bool Has(string word) => (known ??= [.. Values!]).Contains(word);
    }
}
