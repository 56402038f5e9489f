namespace Phynn.Equations;

/// <summary>What a leaf of the expression graph stands for.</summary>
internal abstract record Symbol(string Name);

/// <summary>
/// A state, now or <paramref name="Delay"/> ago: seconds, the system's own time unit, or a map's steps.
/// </summary>
internal sealed record StateSymbol(string Name, double Delay = 0) : Symbol(Name);

internal sealed record ControlSymbol(string Name) : Symbol(Name);

/// <summary>A parameter that is trained or is an array. A fixed number is folded into a constant instead.</summary>
internal sealed record ParameterSymbol(string Name) : Symbol(Name);

/// <summary>
/// Unit white noise; in a map, a standard normal number for each step. An array has one for each element.
/// </summary>
internal sealed record NoiseSymbol(string Name) : Symbol(Name);

/// <summary>The time t, or a map's step number n.</summary>
internal sealed record TimeSymbol() : Symbol("t");
