using TimeSegSim.Analysis.Wording;
using TimeSegSim.Studies.Output.Lines;
using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Reports;

namespace TimeSegSim.Studies.Kinds.Solve;

internal static class SolvePage
{
    private const int MostCurves = 7,
        MostPoints = 300;

    public static void Show(SolveResult result, Page page)
    {
        LinePage.Show(result, [], "exact; low and high show only numerical error", page);
        page.Say($"Solved exactly, from a Markov chain of {Figures.Count(result.States)} states.", brief: true);
        List<Curve> curves = [.. result.Stations.Where(station => station.BufferDistribution?.Length > 1).Take(MostCurves).Select(CurveOf)];
        if (curves.Count > 0)
            page.Figure("Each buffer's distribution.", () => Charts.Lines(new Scale("Jobs waiting"), new Scale("Probability"), curves));
    }

    private static Curve CurveOf(StationResult station)
    {
        double[] law = station.BufferDistribution ?? [];
        var shown = law.Index().Where(jobs => jobs.Index % (1 + law.Length / MostPoints) == 0 || jobs.Index == law.Length - 1).ToList();
        return Curve.Of(
            $"before {station.Name}",
            shown.Select(jobs => (double)jobs.Index),
            shown.Select(jobs => jobs.Item),
            Stroke.LineAndMarks
        );
    }
}
