using System.IO.Hashing;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Runs;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Studies.Output.Results;

/// <summary>Which program this is.</summary>
internal static class Build
{
    public static string Version => typeof(Build).Assembly.GetName().Version?.ToString(3) ?? "0";

    /// <summary>Changes with any change to the code that computes, whether or not the version does.</summary>
    public static string Identity { get; } =
        Convert.ToHexStringLower(
            XxHash64.Hash([
                .. new[] { typeof(Packet), typeof(Estimate), typeof(Session), typeof(Runner), typeof(Build) }.SelectMany(type =>
                    type.Module.ModuleVersionId.ToByteArray()
                ),
            ])
        );

    /// <summary>The command that starts this program again.</summary>
    public static string[] Command =>
        Environment.ProcessPath is { } host && Path.GetFileNameWithoutExtension(host) != "dotnet"
            ? [host]
            : [Environment.ProcessPath ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "timesegsim.dll")];
}
