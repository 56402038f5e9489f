using Phynn.Equations;
using Tomlyn;
using Tomlyn.Parsing;

namespace Phynn.Experiments;

/// <summary>A key with all its parts, as "training.dfa.epochs", where it stands, and its value.</summary>
internal sealed record TomlEntry(string Key, Place Place, TomlValue Value);

/// <summary>Flattens TOML into keys and values that remember their lines and columns.</summary>
internal sealed class TomlReader
{
    public const int DeepestNesting = 8;

    private readonly List<TomlEntry> entries = [];
    private readonly Dictionary<string, Place> seen = [];
    private readonly BareKeys keys;
    private readonly string origin;
    private readonly TomlParser parser;

    private TomlReader(BareKeys keys, string origin)
    {
        this.keys = keys;
        this.origin = origin;
        parser = TomlParser.Create(keys.Text);
    }

    private TomlParseEventKind Kind => parser.Current.Kind;

    private Place Here => keys.Locate(new(origin, parser.Current.Line, parser.Current.Column));

    /// <param name="text">The TOML.</param>
    /// <param name="origin">What messages call it.</param>
    public static List<TomlEntry> Read(string text, string origin)
    {
        text = text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal);
        var keys = new BareKeys(text);
        try
        {
            var reader = new TomlReader(keys, origin);
            while (reader.Next() && reader.Kind != TomlParseEventKind.StartTable)
            {
            }

            reader.ReadTable("", 0);
            while (reader.Next())
            {
            }

            return reader.entries;
        }
        catch (TomlException fault)
        {
            throw TomlFault.Explain(fault, text, keys.Locate(new(origin, fault.Line ?? 1, fault.Column ?? 1)));
        }
    }

    private bool Next() => parser.MoveNext();

    private void ReadTable(string prefix, int depth)
    {
        while (Next() && Kind == TomlParseEventKind.PropertyName)
        {
            var (key, place) = (prefix + parser.GetPropertyName(), Here);
            Next();
            if (Kind == TomlParseEventKind.StartTable)
            {
                ReadTable(key + ".", Deeper(depth));
            }
            else if (seen.TryAdd(key, place))
            {
                entries.Add(new TomlEntry(key, place, ReadValue(depth)));
            }
            else
            {
                throw Spot.Error(
                    place,
                    $"{Spot.Quote(key)} is set twice; the first is on line {seen[key].Line}. Keep one.");
            }
        }
    }

    private TomlValue ReadValue(int depth) => Kind switch
    {
        TomlParseEventKind.String => new(TomlKind.Text, parser.GetString(), InsideQuotes()),
        TomlParseEventKind.Integer => new(TomlKind.Number, TomlValue.Format(parser.Current.GetInt64()), Here),
        TomlParseEventKind.Boolean => new(TomlKind.Flag, TomlValue.Format(parser.Current.GetBoolean()), Here),
        TomlParseEventKind.Float => double.IsFinite(parser.Current.GetDouble())
            ? TomlValue.Of(parser.Current.GetDouble(), Here)
            : throw Spot.Error(Here, "this number is not finite. Give a finite one, or leave the key out."),
        TomlParseEventKind.StartArray => ReadList(Deeper(depth)),
        TomlParseEventKind.DateTime => throw Spot.Error(Here, "no key takes a date or a time. Put text in quotes."),
        _ => throw Spot.Error(Here, "no key takes a list of tables. Give a section single brackets, as [training]."),
    };

    private TomlValue ReadList(int depth)
    {
        var (items, place) = (new List<TomlValue>(), Here);
        while (Next() && Kind != TomlParseEventKind.EndArray)
        {
            items.Add(ReadValue(depth));
        }

        return TomlValue.Of(items, place);
    }

    private int Deeper(int depth) => depth < DeepestNesting
        ? depth + 1
        : throw Spot.Error(Here, $"tables and lists are nested past the limit of {DeepestNesting}. No key is so deep.");

    // TOML drops a line break that directly follows three opening quotes.
    private Place InsideQuotes() => keys.Text.AsSpan(parser.Current.Span?.Offset ?? 0) switch
    {
        ['"', '"', '"', '\n', ..] or ['\'', '\'', '\'', '\n', ..] => new Place(origin, Here.Line + 1, 1),
        ['"', '"', '"', ..] or ['\'', '\'', '\'', ..] => Here with { Column = Here.Column + 3 },
        _ => Here with { Column = Here.Column + 1 },
    };
}
