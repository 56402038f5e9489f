using System.Collections;
using System.Globalization;

namespace Phynn;

/// <summary>
/// The keys of one section, each with the way to read it from a settings record and to write it there. Values pass as
/// text, so that files, checks and the manual treat every row alike.
/// </summary>
/// <param name="usual">The record as it is when nothing is given. It supplies each key's default.</param>
internal sealed class KeyTable<T>(T usual) : IEnumerable<Key>
    where T : class
{
    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    private readonly List<Key> keys = [];
    private readonly List<Row> rows = [];

    /// <summary>A key of the section that the record does not hold.</summary>
    public void Add(Key key) => keys.Add(key);

    public void Add(Key key, Func<T, string?> get, Func<T, string, T> set)
    {
        key = key with { Default = get(usual) };
        keys.Add(key);
        rows.Add(new Row(key, get, set));
    }

    public void Add(Key key, Func<T, bool?> get, Func<T, bool, T> set) => Add(
        key,
        record => get(record) is { } flag ? flag ? "true" : "false" : null,
        (record, text) => set(record, text == "true"));

    /// <summary>A whole number, or a choice by its position.</summary>
    public void Add(Key key, Func<T, int?> get, Func<T, int, T> set) => Add(
        key,
        record => get(record) is { } whole ? key.Choices.ElementAtOrDefault(whole) ?? whole.ToString(Plain) : null,
        (record, text) =>
            set(record, key.Kind == KeyKind.Choice ? key.Choices.ToList().IndexOf(text) : int.Parse(text, Plain)));

    public void Add(Key key, Func<T, long?> get, Func<T, long, T> set) =>
        Add(key, record => get(record)?.ToString(Plain), (record, text) => set(record, long.Parse(text, Plain)));

    public void Add(Key key, Func<T, double?> get, Func<T, double, T> set) =>
        Add(key, record => get(record)?.ToString(Plain), (record, text) => set(record, double.Parse(text, Plain)));

    /// <summary>The record with each key changed for which <paramref name="given"/> has a checked value.</summary>
    public T Bind(T record, Func<Key, string?> given)
    {
        foreach (var row in rows)
        {
            record = given(row.Key) is { } text ? row.Set(record, text) : record;
        }

        return record;
    }

    /// <summary>Visits each key that has a value in the record.</summary>
    public void ForEachValue(T record, Action<Key, string> visit)
    {
        foreach (var row in rows)
        {
            if (row.Get(record) is { } text)
            {
                visit(row.Key, text);
            }
        }
    }

    /// <summary>Holds a record that a program made to the limits that a file must keep.</summary>
    public void Check(T record) => ForEachValue(record, (key, text) =>
    {
        if (key.Kind is KeyKind.Whole or KeyKind.Number && !key.Allows(double.Parse(text, Plain)))
        {
            throw new InputException($"{key.Path} is {text}. Give a number{key.Range}.");
        }

        if (key.Kind == KeyKind.Choice && !key.Choices.Contains(text))
        {
            throw new InputException($"{key.Path} is {text}. Give one of {string.Join(", ", key.Choices)}.");
        }
    });

    public IEnumerator<Key> GetEnumerator() => keys.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private sealed record Row(Key Key, Func<T, string?> Get, Func<T, string, T> Set);
}
