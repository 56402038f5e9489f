namespace Phynn.Lab.Scpi;

/// <summary>The answer to *IDN?.</summary>
internal sealed record Identity(string Maker, string Model, string Serial, string Firmware)
{
    /// <summary>Null unless the text is four printable fields.</summary>
    public static Identity? Parse(string text)
    {
        var fields = text.Split(',', 4, StringSplitOptions.TrimEntries);
        return fields.Length == 4 && fields[0].Any(char.IsAsciiLetter)
            && !text.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? new Identity(fields[0], fields[1], fields[2], fields[3])
            : null;
    }

    public bool ModelIs(string prefix) => Model.StartsWith(prefix, StringComparison.OrdinalIgnoreCase);

    public override string ToString() => $"{Maker} {Model} (serial {Serial}, firmware {Firmware})";
}
