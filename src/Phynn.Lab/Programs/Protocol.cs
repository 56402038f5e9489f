using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Lab.Programs;

/// <summary>An array as a message's first line lists it.</summary>
internal sealed record ArrayHeader(string Name, IReadOnlyList<int> Shape)
{
    public double Length => Shape.Aggregate(1.0, (product, length) => product * length);
}

/// <summary>The JSON lines that Phynn and a lab's program exchange. The lab guide describes them.</summary>
/// <exception cref="InvalidDataException">
/// A line from the program is wrong. The message says what the program did.
/// </exception>
internal static class Protocol
{
    public const int Version = 1;

    public static JsonObject Greeting(Setup setup) => new()
    {
        ["protocol"] = Version,
        ["step"] = setup.Grid.Step,
        ["settle_steps"] = setup.Grid.SettleSteps,
        ["input_steps"] = setup.Grid.InputSteps,
        ["end_steps"] = setup.Grid.EndSteps,
        ["readout_steps"] = setup.Grid.ReadoutSteps,
        ["outputs"] = List(setup.System.Outputs.Select(output => (JsonNode)output.Name)),
        ["idle"] = new JsonObject(
            setup.System.Controls.Select(control => KeyValuePair.Create(control.Name, Idle(control)))),
        ["frame_steps"] = setup.Grid.FrameSteps,
    };

    public static JsonObject Request(long batch, int examples, IEnumerable<ArrayHeader> arrays) => new()
    {
        ["batch"] = batch,
        ["examples"] = examples,
        ["arrays"] = List(arrays.Select(array => new JsonObject
        {
            ["name"] = array.Name,
            ["shape"] = List(array.Shape.Select(length => (JsonNode)length)),
        })),
    };

    /// <summary>The first line of any message from the program.</summary>
    public static JsonElement Header(byte[] line)
    {
        // Decoding first replaces broken UTF-8, which the JSON reader would let through until a string is read.
        var text = Encoding.UTF8.GetString(line).Trim().TrimStart('\uFEFF');
        var header = Parse(text);
        if (header.ValueKind != JsonValueKind.Object)
        {
            throw new InvalidDataException(
                $"printed {DeviceFault.Quote(text)} where a line of JSON was due (its own messages "
                + "belong on standard error)");
        }

        return header.TryGetProperty("error", out var error) && error.ValueKind != JsonValueKind.Null
            ? throw new InvalidDataException($"reported {DeviceFault.Quote(Text(error))}")
            : header;
    }

    /// <summary>The answer to the greeting.</summary>
    public static Recording Recording(JsonElement header)
    {
        var signals = Items(header, "signals").Select(Text).ToArray();
        if (signals.Length == 0 || signals.Distinct().Count() < signals.Length)
        {
            throw new InvalidDataException("did not answer the greeting with \"signals\": a list of different names");
        }

        return new Recording(signals, Field(header, "readout_only").ValueKind == JsonValueKind.True);
    }

    /// <summary>
    /// Checks the answer to a request, and returns the expected arrays in the order in which they will come.
    /// </summary>
    public static IReadOnlyList<ArrayHeader> Answer(JsonElement header, long batch, IReadOnlyList<ArrayHeader> expected)
    {
        if (Number(Field(header, "batch")) != batch)
        {
            throw new InvalidDataException($"sent a stale answer: it does not say \"batch\": {batch}");
        }

        var arrays = Items(header, "arrays").Select(array => (Name: Text(Field(array, "name")), Item: array)).ToList();
        if (!arrays.Select(array => array.Name).Order().SequenceEqual(expected.Select(array => array.Name).Order()))
        {
            throw new InvalidDataException(
                $"answered with the arrays [{Quoted.List(arrays.Select(array => array.Name))}] "
                + $"in place of [{Quoted.List(expected.Select(array => array.Name))}]");
        }

        return [.. arrays.Select(array => Checked(expected.First(known => known.Name == array.Name), array.Item))];
    }

    private static ArrayHeader Checked(ArrayHeader expected, JsonElement array) =>
        Items(array, "shape").Select(Number).SequenceEqual(expected.Shape.Select(length => (double?)length))
            ? expected
            : throw new InvalidDataException(
                $"answered with the wrong shape: '{expected.Name}' is "
                + $"{DeviceFault.Quote(Text(Field(array, "shape")))} and must be "
                + $"[{string.Join(", ", expected.Shape)}]");

    private static JsonNode? Idle(Variable control) =>
        control.Shape.Size == 1 ? control.Idle[0] : List(control.Idle.Select(value => (JsonNode)value));

    private static JsonArray List(IEnumerable<JsonNode> items) => [.. items];

    private static JsonElement Field(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var field) ? field : default;

    private static JsonElement[] Items(JsonElement parent, string name) =>
        Field(parent, name) is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];

    private static double? Number(JsonElement element) =>
        element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out var value) ? value : null;

    private static string Text(JsonElement element) => element.ToString();

    // Undefined unless the text is JSON. Half of a surrogate pair fails only when its string is read, so all are.
    private static JsonElement Parse(string text)
    {
        try
        {
            var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(text));
            while (reader.Read())
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return JsonElement.Parse(text);
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return default;
        }
    }
}
