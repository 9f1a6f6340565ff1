import { Module } from '@nestjs/common';
import { IppCalculator } from './ipp-calculator';

@Module({ providers: [IppCalculator] })
export class IppCalculatorModule {}
