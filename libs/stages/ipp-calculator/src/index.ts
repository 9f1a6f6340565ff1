export * from './ipp-calculator.module';
