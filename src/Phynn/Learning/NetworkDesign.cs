using Phynn.Data;
using Phynn.Simulation;

namespace Phynn.Learning;

/// <summary>Everything about a network that training leaves as it is.</summary>
internal sealed record NetworkDesign(Plant Plant, DataSchema Schema, Scaling Scaling);
