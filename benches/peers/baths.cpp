// A chain between two heat baths, as the plain loop that its users write. The protocol is described in contestants.py.
// It takes Verlet steps on an FPUT chain with free ends, and averages every p^2 and the middle bond's current at each.

#include <chrono>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <sstream>

constexpr int MOST_SITES = 1024;
// The compiler must not see the couplings, for splitgen or for its rivals.
volatile double opaque_coupling = 0.1, kept_current;

// SplitMix64 (Steele, Lea and Flood, 2014), scaled to -1..1.
static double uniform() {
    static uint64_t counter = 0;
    uint64_t bits = counter += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return std::ldexp(1, -63) * static_cast<int64_t>(bits ^ bits >> 31);
}

// Returns the mean temperature of the chain.
static double conduct(int sites, long steps, double h) {
    alignas(64) double q[MOST_SITES] = {}, p[MOST_SITES] = {}, squares[MOST_SITES] = {}, bond[MOST_SITES + 1] = {};
    const double alpha = opaque_coupling, beta = opaque_coupling;
    const double decay = std::exp(-h), spread = std::sqrt(1 - decay * decay), hot_spread = std::sqrt(3.0) * spread;
    double current = 0;
    for (long step = 0; step < steps; ++step) {
        for (int i = 0; i < sites; ++i) {
            p[i] += 0.5 * h * (bond[i + 1] - bond[i]);
            q[i] += h * p[i];
        }
        for (int i = 1; i < sites; ++i) {
            const double stretch = q[i] - q[i - 1];
            bond[i] = stretch * (1 + stretch * (alpha + beta * stretch));
        }
        for (int i = 0; i < sites; ++i) p[i] += 0.5 * h * (bond[i + 1] - bond[i]);
        // Marsaglia's polar method gives both ends their numbers.
        double first, second, square;
        do {
            first = uniform();
            second = uniform();
            square = first * first + second * second;
        } while (square >= 1);
        const double scale = std::sqrt(-2 * std::log(square) / square);
        p[0] = decay * p[0] + hot_spread * scale * first;
        p[sites - 1] = decay * p[sites - 1] + spread * scale * second;
        for (int i = 0; i < sites; ++i) squares[i] += p[i] * p[i];
        current -= 0.5 * (p[sites / 2 - 1] + p[sites / 2]) * bond[sites / 2];
    }
    kept_current = current;
    double total = 0;
    for (int i = 0; i < sites; ++i) total += squares[i];
    return total / sites / steps;
}

int main() {
    for (std::string line; std::getline(std::cin, line);) {
        std::string job, problem, method;
        double end, steps, sites;
        std::istringstream(line) >> job >> problem >> method >> end >> steps >> sites;
        const auto start = std::chrono::steady_clock::now();
        const double temperature = conduct(sites, steps, end / steps);
        const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
        std::cout << seconds.count() << ' ' << temperature << std::endl;
    }
}
